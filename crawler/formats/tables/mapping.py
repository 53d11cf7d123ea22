"""Reads mapping files, which say what a table's columns mean. docs/objects.md describes them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

from crawler.decode import decode_text
from crawler.formats.tables.rows import normalized_name
from crawler.model import Unreadable
from crawler.source import Source
from crawler.walk import MAPPING_SUFFIX


@dataclass(frozen=True)
class TableMapping:
    type: str = ""
    key: str = ""
    title: str = ""
    lists: Mapping[str, str] = field(default_factory=dict)  # column → separator
    references: Mapping[str, str] = field(default_factory=dict)  # column → the file whose keys it holds
    objects: Mapping[str, str] = field(default_factory=dict)  # column → the type of object that it names
    paper: Mapping[str, str] = field(default_factory=dict)  # BibTeX field → column

    @property
    def columns(self) -> list[str]:
        named = (self.key, self.title, *self.lists, *self.references, *self.objects, *self.paper.values())
        return list(dict.fromkeys(filter(None, named)))

    def missing_from(self, columns: Sequence[str]) -> list[str]:
        present = set(map(normalized_name, columns))
        return [column for column in self.columns if normalized_name(column) not in present]


def find_mapping(source: Source, columns: Sequence[str]) -> TableMapping:
    """Finds the mapping beside the table, or else the one that names the most columns, all present."""
    if source.content is None and (beside := Path(source.id).with_suffix(MAPPING_SUFFIX)).is_file():
        mapping = _load(beside)
        if missing := mapping.missing_from(columns):
            raise Unreadable(
                f"{beside} names {', '.join(missing)}, but the table's columns are {', '.join(columns)}"
            )
        return mapping
    paths = [path for folder in reversed(source.mappings) for path in sorted(Path(folder).glob("*.toml"))]
    fitting = [mapping for mapping in map(_load, paths) if not mapping.missing_from(columns)]
    return max([TableMapping(), *fitting], key=lambda mapping: len(mapping.columns))


def _load(path: Path) -> TableMapping:
    try:
        settings = tomllib.loads(decode_text(path.read_bytes()))
    except (OSError, Unreadable, tomllib.TOMLDecodeError) as error:
        raise Unreadable(f"the mapping {path} cannot be read: {error}") from error
    is_text = {setting.name: setting.type is str for setting in fields(TableMapping)}
    for name, value in settings.items():
        if name not in is_text:
            raise Unreadable(f"the mapping {path} has no setting `{name}`. Use: {', '.join(is_text)}")
        texts = value.values() if isinstance(value, dict) else [value]
        if isinstance(value, str) != is_text[name] or not all(isinstance(t, str) and t for t in texts):
            form = f'{name} = "…"' if is_text[name] else f'a table [{name}] of lines such as name = "…"'
            raise Unreadable(f"in the mapping {path}, write `{name}` as {form}")
    return TableMapping(**settings)
