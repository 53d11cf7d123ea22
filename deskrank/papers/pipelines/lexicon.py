"""The keywords, names and quotes of the pipeline language."""

import re

KEYWORDS = ("has", "where", "type", "path", "not", "rank")

BARE_NAME = r"""[^\s>/\[\]$*,=!"'][^\s>/\[\]$*,=!"]*"""
QUOTED = r""""(?>(?:\\["\\]|""|[^"])*)"|'(?>(?:\\['\\]|''|[^'])*)'"""
NAME = f"(?:{QUOTED}|{BARE_NAME})"
# Outside names and values an apostrophe is part of a word, so only a double quote hides a `>`.
_FILTER = re.compile(rf"""(?:^|>)((?:=\s*(?:{QUOTED})|(?=")(?:{QUOTED}|".*)|[^>])*)""", re.DOTALL)


def quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def unquote(text: str) -> str:
    """The name or value that some text stands for, whether quoted or bare."""
    if not re.fullmatch(QUOTED, text):
        return text
    mark = text[0]
    return re.sub(rf"\\([\\{mark}])|{mark}({mark})", r"\1\2", text[1:-1])


def quote_name(name: str) -> str:
    """A type or field name as a pipeline must write it."""
    return name if re.fullmatch(BARE_NAME, name) else quote(name)


def split_filters(text: str) -> list[str]:
    """The text between the `>` signs, however unfinished."""
    return [part.lstrip() for part in _FILTER.findall(text)]
