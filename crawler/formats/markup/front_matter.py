"""Reads the YAML or TOML at the top of a Markdown file."""

import re
import tomllib
from typing import Any

import yaml

from crawler.patterns import lazy_pattern

_BLOCK = lazy_pattern(r"(---|\+\+\+)[ \t]*\n(.*?\n)??(?:\1|\.\.\.)[ \t]*(?:\n|\Z)", re.DOTALL)
# Left by a template of Obsidian, Templater or Jekyll. Unquoted, they are seldom valid YAML.
_PLACEHOLDER = lazy_pattern(r"\{\{[^{}\n]*\}\}|<%[^%\n]*%>|\{%[^%\n]*%\}")
_LONGEST = 100_000


class FrontMatter:
    """Holds a note's properties. What does not parse as a table of keys is none, and stays in the text."""

    def __init__(self, text: str) -> None:
        found = _BLOCK.match(text, 0, _LONGEST)
        table = _parse(found[2] or "", toml=found[1] == "+++") if found else None
        self.source = ""
        self._table: dict[str, Any] = {}
        if found and isinstance(table, dict):
            self.source, self._table = found[0], {str(key).lower(): value for key, value in table.items()}
        seen: set[int] = set()
        self.fields = {key: texts for key, value in self._table.items() if (texts := _texts(value, seen))}

    def values(self, *keys: str) -> list[str]:
        return [text for key in keys for text in self.fields.get(key, ())]

    def listed(self, *keys: str, separator: str) -> list[str]:
        """Returns a list's items, or the parts of a value that is written as one line."""
        return [
            part.strip()
            for key in keys
            for text in self.values(key)
            for part in ([text] if isinstance(self._table[key], list) else re.split(separator, text))
            if part.strip()
        ]

    def line_of(self, key: str) -> int:
        start = self.source.lower().find(f"\n{key}")
        return self.source.count("\n", 0, start + 1) + 1


def _parse(text: str, *, toml: bool) -> object:
    try:
        # The base loader builds only strings, lists and mappings, so `no` and `1.10` stay as written.
        return tomllib.loads(text) if toml or not text.strip() else yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, ValueError, RecursionError):
        filled = _PLACEHOLDER.sub("", text)
        return _parse(filled, toml=toml) if filled != text and not _PLACEHOLDER.search(filled) else None


def _texts(value: object, seen: set[int]) -> list[str]:
    """Flattens a value to its texts. A list or long text that YAML's aliases repeat is given once."""
    if isinstance(value, list | dict) or len(str(value)) > 200:
        if id(value) in seen:
            return []
        seen.add(id(value))
    if isinstance(value, list | dict):
        items = value.values() if isinstance(value, dict) else value
        return [text for item in items for text in _texts(item, seen)]
    return [text] if (text := str(value).strip()) else []
