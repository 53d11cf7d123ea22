"""CSV and TSV files: each row is an object, or a paper if a mapping says so."""

import os
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import PurePath

from crawler.formats.bibliography.papers import Bibliography, PaperRecord
from crawler.formats.tables.date_column import DateColumn
from crawler.formats.tables.delimited import Row, read_table
from crawler.formats.tables.mapping import TableMapping, find_mapping
from crawler.formats.tables.rows import RowLayout, date_columns, normalized_name, title_columns
from crawler.model import Document, Link, Passage, Problem, Via, shared_link
from crawler.source import Source

MAX_SAMPLED_ROWS = 2000  # that may show whether the day or the month comes first
_AMBIGUOUS_DATES = "ambiguous dates: the day or the month may come first; write them as 2024-03-05"


def read(source: Source) -> Iterator[Document | Problem]:
    table = read_table(source)
    if table.captions:
        captions = [Passage(" ".join(filter(None, row.cells)), line=row.line) for row in table.captions]
        yield Document(source.id, passages=captions)
    mapping = find_mapping(source, table.columns)
    maker = (_Papers if mapping.paper else _Rows)(source, table.columns, mapping)
    first = list(islice(table.rows, MAX_SAMPLED_ROWS if date_columns(table.columns) else 0))
    dates = {
        n: DateColumn(table.columns[n], (row.cells[n] for row in first if isinstance(row, Row)))
        for n in date_columns(table.columns)
    }
    if dates and all(column.is_ambiguous for column in dates.values()):
        yield Problem(f"column {table.columns[min(dates)]}", _AMBIGUOUS_DATES)
    number = 0
    for item in chain(first, table.rows):
        if isinstance(item, Problem):
            yield item
        else:
            number += 1
            yield from (_dated(each, item, dates) for each in maker.objects(item, number))
    if table.columns and not number and not table.captions:  # what seemed a header is all there is
        yield Document(source.id, passages=[Passage(" ".join(table.columns), line=1)])


def _dated(item: Document | Problem, row: Row, dates: dict[int, DateColumn]) -> Document | Problem:
    if not dates or isinstance(item, Problem) or item.date or item.shared:
        return item
    found = (column.parse(row.cells[n]) for n, column in dates.items())
    return item._replace(date=next(filter(None, found), None))


class _MappedTable:
    def __init__(self, source: Source, columns: Sequence[str], mapping: TableMapping) -> None:
        self.path = source.id
        self.name = PurePath(source.name).stem
        self.columns = columns
        self.mapping = mapping
        names = [normalized_name(column) for column in columns]
        self.position = {column: names.index(normalized_name(column)) for column in mapping.columns}
        self._separators = {self.position[column]: mark for column, mark in mapping.lists.items()}
        folder = os.path.dirname(source.id)
        self._id_prefixes = {
            column: f"{os.path.normpath(os.path.join(folder, file))}#{PurePath(file).stem}/"
            for column, file in mapping.references.items()
        }

    def values(self, row: Row, column: str) -> list[str]:
        position = self.position[column]
        cell, separator = row.cells[position], self._separators.get(position)
        return list(filter(None, map(str.strip, cell.split(separator) if separator else [cell])))

    def links(self, row: Row) -> list[Link]:
        references = [
            Link(prefix + key, Via.ID, column)
            for column, prefix in self._id_prefixes.items()
            for key in self.values(row, column)
        ]
        return references + [
            shared_link(object_type, name)
            for column, object_type in self.mapping.objects.items()
            for name in self.values(row, column)
        ]


class _Rows(_MappedTable):
    def __init__(self, source: Source, columns: Sequence[str], mapping: TableMapping) -> None:
        super().__init__(source, columns, mapping)
        self._key = self.position[mapping.key] if mapping.key else self._id_column()
        self._used_keys: set[str] = set()
        title = [self.position[mapping.title]] if mapping.title else title_columns(self.name, columns)
        references = [self.position[column] for column in mapping.references]
        self._layout = RowLayout(mapping.type or self.name, columns, title, references)

    def _id_column(self) -> int | None:
        table = normalized_name(self.name)
        names = "id", f"{table}id", f"{table.removesuffix('s')}id"
        return next((n for n, column in enumerate(self.columns) if normalized_name(column) in names), None)

    def objects(self, row: Row, number: int) -> Iterator[Document | Problem]:
        key = str(number) if self._key is None else row.cells[self._key]
        if not key or key in self._used_keys:
            if self.mapping.key:
                reason = f"{key} is used by an earlier row" if key else "is empty"
                yield Problem(f"line {row.line}", f"the key {self.mapping.key} {reason}")
                return
            key = f"{key}~{number}"  # the column only looked like a key
        if self._key is not None:
            self._used_keys.add(key)
        yield self._layout.document(
            f"{self.path}#{self.name}/{key}", key, row.cells, self.links(row), row.line
        )


class _Papers(_MappedTable):
    def __init__(self, source: Source, columns: Sequence[str], mapping: TableMapping) -> None:
        super().__init__(source, columns, mapping)
        self._bibliography = Bibliography(source.id)
        self._roles = {name.lower(): column for name, column in mapping.paper.items()}
        if mapping.title:
            self._roles["title"] = mapping.title
        renamed = {self.position[column]: name for name, column in self._roles.items()}
        self._field_names = [renamed.get(n, column.lower()) for n, column in enumerate(columns)]

    def objects(self, row: Row, number: int) -> Iterator[Document | Problem]:
        key = row.cells[self.position[self.mapping.key]] if self.mapping.key else str(number)
        cells = zip(self._field_names, row.cells, strict=True)
        fields = {name: cell for name, cell in cells if cell and name not in ("author", "cites", "key")}
        authors, cites = (
            self.values(row, self._roles[role]) if role in self._roles else [] for role in ("author", "cites")
        )
        return self._bibliography.objects(PaperRecord(key, row.line, fields, authors, cites, self.links(row)))
