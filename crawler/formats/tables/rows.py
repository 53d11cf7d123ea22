"""Turns a row of a table or database into an object."""

import re
from collections.abc import Collection, Sequence

from crawler.dates import parse_date
from crawler.model import CELL_BREAK, Document, Kind, Link, Passage
from crawler.patterns import lazy_pattern

LONG_VALUE = 120  # characters; a longer value is prose, and a passage of its own

_PERSON_NAMES = (("firstname", "lastname"), ("givenname", "familyname"), ("firstname", "surname"))
_TITLE = "name", "title", "{table}s?(name|title)", "(full|display)name", "subject|label|headline"
_TITLE_PART = lazy_pattern(r"(?:^|[\W_])(?i:name|title)$|[a-z](?:Name|Title)$")
_DATE_COLUMN = lazy_pattern(r"date|created|published|timestamp", re.IGNORECASE)


def normalized_name(name: str) -> str:
    """Returns a column's name without the case, spaces and underscores in which its spellings differ."""
    return re.sub(r"[\W_]+", "", name).casefold() or name


def title_columns(table: str, columns: Sequence[str]) -> list[int]:
    """Returns a first and last name, or else the column most like a name or title, or none."""
    names = [normalized_name(column) for column in columns]
    for pair in _PERSON_NAMES:
        if set(pair) <= set(names) and "name" not in names:
            return [names.index(name) for name in pair]
    patterns = [
        pattern.format(table=re.escape(normalized_name(table).removesuffix("s"))) for pattern in _TITLE
    ]
    found = [
        number for pattern in patterns for number, name in enumerate(names) if re.fullmatch(pattern, name)
    ]
    return (found or [number for number, column in enumerate(columns) if _TITLE_PART.search(column)])[:1]


def date_columns(columns: Sequence[str]) -> list[int]:
    return [number for number, column in enumerate(columns) if _DATE_COLUMN.search(column)]


class RowLayout:
    """Says what a table's columns are for. The `unsearched` ones, such as key numbers, are only shown."""

    def __init__(
        self, type: str, columns: Sequence[str], title: Sequence[int], unsearched: Collection[int]
    ) -> None:
        self._type = type
        self._columns = columns
        self._title = title
        self._searched = [n for n in range(len(columns)) if n not in unsearched and n not in title]
        self._dates = date_columns(columns)

    def title(self, key: str, values: Sequence[str]) -> str:
        return " ".join(" ".join([values[n] for n in self._title]).split()) or f"{self._type} {key}"

    def document(
        self, id: str, key: str, values: Sequence[str], links: Sequence[Link], line: int = 0
    ) -> Document:
        """Makes an object of a row. `values` has a text for each column, empty where the row has none."""
        texts = [text for n in self._searched if (text := values[n])]
        cells = CELL_BREAK.join([text for text in texts if len(text) <= LONG_VALUE])
        passages = [Passage(cells.replace("\n", " "), Kind.ROW, line)] if cells else []
        passages += [Passage(text, Kind.PROSE, line) for text in texts if len(text) > LONG_VALUE]
        fields = [field for field in zip(self._columns, values, strict=True) if field[1]]
        date = next(filter(None, [parse_date(values[n]) for n in self._dates]), None)
        return Document(id, self.title(key, values), passages, links, self._type, fields, date=date)
