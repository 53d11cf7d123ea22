"""Reads CSV and TSV files: each row is an object, or a paper if a mapping says so."""

import datetime
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import PurePath

from crawler.formats.bibliography.papers import Bibliography, PaperRecord
from crawler.formats.tables.delimited import CsvRow, read_table
from crawler.formats.tables.mapping import TableMapping, find_mapping
from crawler.formats.tables.rows import RowLayout, date_columns, normalized_name, title_columns
from crawler.model import Document, Link, Passage, Problem, Via, shared_link
from crawler.patterns import lazy_pattern
from crawler.source import Source

MAX_SAMPLED_ROWS = 2000  # that may show whether the day or the month comes first
_AMBIGUOUS_DATES = "ambiguous dates: the day or the month may come first; write them as 2024-03-05"

_NUMERIC = lazy_pattern(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_SERIAL = lazy_pattern(r"([2-5]\d{4})(?:[.,]\d+)?")  # days since _EPOCH, from 1954 to 2064
_EPOCH = datetime.date(1899, 12, 30)
_NAMED_DATE = lazy_pattern(r"(?<![A-Za-z])(?i:date)(?![a-z])|[a-z]Date")  # and not "candidate"


def read(source: Source) -> Iterator[Document | Problem]:
    table = read_table(source)
    if table.captions:
        captions = [Passage(" ".join(filter(None, row.cells)), line=row.line) for row in table.captions]
        yield Document(source.id, passages=captions)
    mapping = find_mapping(source, table.columns)
    maker = (_Papers if mapping.paper else _ObjectTable)(source, table.columns, mapping)
    first = list(islice(table.rows, MAX_SAMPLED_ROWS if date_columns(table.columns) else 0))
    dates = {
        n: _DateColumn(table.columns[n], (row.cells[n] for row in first if isinstance(row, CsvRow)))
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


class _DateColumn:
    """Reads 03/05/2024 in the order that a value such as 25/05/2024 shows, and Excel's serial numbers."""

    def __init__(self, name: str, sample: Iterable[str]) -> None:
        self._has_serials = bool(_NAMED_DATE.search(name))
        dates = [found for value in sample if (found := _NUMERIC.match(value)) and found[2] != "."]
        self._day_first = any(int(found[1]) > 12 for found in dates)
        self._month_first = any(int(found[3]) > 12 for found in dates)
        self.is_ambiguous = bool(dates) and self._day_first == self._month_first

    def parse(self, value: str) -> datetime.date | None:
        if self._has_serials and (serial := _SERIAL.fullmatch(value)):
            return _EPOCH + datetime.timedelta(days=int(serial[1]))
        if not (found := _NUMERIC.match(value)):
            return None
        has_dots = found[2] == "."  # with which the day always comes first
        if self._day_first == self._month_first and not has_dots:
            return None
        day, month = (found[1], found[3]) if self._day_first or has_dots else (found[3], found[1])
        year = "%Y" if len(found[4]) == 4 else "%y"
        try:
            return datetime.datetime.strptime(f"{day} {month} {found[4]}", f"%d %m {year}").date()
        except ValueError:
            return None


def _dated(item: Document | Problem, row: CsvRow, dates: dict[int, _DateColumn]) -> Document | Problem:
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

    def values(self, row: CsvRow, column: str) -> list[str]:
        position = self.position[column]
        cell, separator = row.cells[position], self._separators.get(position)
        return list(filter(None, map(str.strip, cell.split(separator) if separator else [cell])))

    def links(self, row: CsvRow) -> list[Link]:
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


class _ObjectTable(_MappedTable):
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

    def objects(self, row: CsvRow, number: int) -> Iterator[Document | Problem]:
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

    def objects(self, row: CsvRow, number: int) -> Iterator[Document | Problem]:
        key = row.cells[self.position[self.mapping.key]] if self.mapping.key else str(number)
        cells = zip(self._field_names, row.cells, strict=True)
        fields = {name: cell for name, cell in cells if cell and name not in ("author", "cites", "key")}
        authors, cites = (
            self.values(row, self._roles[role]) if role in self._roles else [] for role in ("author", "cites")
        )
        return self._bibliography.objects(PaperRecord(key, row.line, fields, authors, cites, self.links(row)))
