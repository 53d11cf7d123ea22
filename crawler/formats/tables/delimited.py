"""Reads the header and rows of delimited text, however a spreadsheet or a script saved it."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from statistics import median_high
from typing import NamedTuple

from crawler.formats.blocks import MAX_RECORD_MEGABYTES, text_blocks
from crawler.model import Problem, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import MEGABYTE, Source

DELIMITERS = "\t;,|"  # on a tie the earlier wins: commas are common inside values, tabs are not
SAMPLE_LINES = 200

_LINE = lazy_pattern(r"[^\n]*\n|[^\n]+")
_DECLARED_DELIMITER = lazy_pattern(r'"?sep=(.)"?\n', re.IGNORECASE)
_NUMBER_OR_DATE = lazy_pattern(r"[-+]?\d[\d.,:/ T-]*")


class CsvRow(NamedTuple):
    line: int
    cells: list[str]


class CsvTable(NamedTuple):
    captions: Sequence[CsvRow]  # whatever stands above the header
    columns: Sequence[str]
    rows: Iterator[CsvRow | Problem]  # each row has a cell for each column


def read_table(source: Source) -> CsvTable:
    csv.field_size_limit(MAX_RECORD_MEGABYTES * MEGABYTE)
    lines = _lines(text_blocks(source))
    sample = list(islice(lines, SAMPLE_LINES))
    if declared := _DECLARED_DELIMITER.fullmatch("".join(sample[:1])):
        delimiter, sample[0] = declared[1], "\n"
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(sample, candidate))
        if not _fit(sample, delimiter):
            delimiter = "\t"  # one column, in which a comma is text
    items = _records(chain(sample, lines), delimiter)
    first = list(islice(items, SAMPLE_LINES))
    rows = [item for item in first if isinstance(item, CsvRow)]
    if not rows:
        return CsvTable((), (), iter(first))
    header = _header(rows)
    captions = rows[: rows.index(header)]
    width = max(len(header.cells), _usual_width(rows[len(captions) :]))
    is_data = _NUMBER_OR_DATE.fullmatch(header.cells[0])
    body = [item for item in first if item not in captions and (is_data or item is not header)]
    names = [] if is_data else header.cells
    return CsvTable(captions, _column_names(names, width), _fitted(chain(body, items), names, width))


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    unfinished = ""
    for block in blocks:
        lines = _LINE.findall(unfinished + block.replace("\xa0", " ").replace("\0", ""))
        unfinished = lines.pop() if lines and not lines[-1].endswith("\n") else ""
        yield from lines
        if len(unfinished) > MAX_RECORD_MEGABYTES * MEGABYTE:
            raise Unreadable(f"a line is over {MAX_RECORD_MEGABYTES} MB long, so this is not a table")
    yield unfinished.rstrip("\x1a")  # DOS's end-of-file mark


def _records(lines: Iterator[str], delimiter: str) -> Iterator[CsvRow | Problem]:
    """Yields the rows that hold anything. A quote that is never closed ends with its line."""
    taken: list[str] = []
    returned: deque[str] = deque()

    def feed() -> Iterator[str]:
        while line := returned.popleft() if returned else next(lines, ""):
            taken.append(line)
            yield line

    number = 1
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True):
                cells = [cell.strip() for cell in cells]
                if any(cells):
                    yield CsvRow(number, cells)
                number += len(taken)
                taken.clear()
            return
        except csv.Error:
            yield from _misquoted(taken[0], number, delimiter)
            returned.extendleft(reversed(taken[1:]))
            taken.clear()
            number += 1


def _misquoted(line: str, number: int, delimiter: str) -> Iterator[CsvRow | Problem]:
    if delimiter == "\t":  # many tools write tabs between values and never quote
        cells = line.split("\t")
    elif line.count('"') % 2 or len(line) > csv.field_size_limit():
        yield Problem(f"line {number}", 'a quote is never closed; inside a value, write it as ""')
        cells = line.split(delimiter)
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, escapechar="\\"))
    yield CsvRow(number, [cell.strip() for cell in cells])


def _fit(sample: Sequence[str], delimiter: str) -> tuple[float, bool] | tuple[()]:
    """Returns how well a delimiter explains the sample, or () if it cuts too few lines into columns."""
    rows = [item for item in _records(iter(sample), delimiter) if isinstance(item, CsvRow)]
    split = [row for row in rows if len(row.cells) > 1]
    if not split or (len(split) <= len(rows) / 2 and len(rows[-1].cells) == 1):
        return ()
    width = _usual_width(split)
    regular = [row for row in split if len(row.cells) == width]
    if len(rows[0].cells) == 1 and _is_list(rows, regular[0]):
        return ()
    header_bonus = 0.5 if split[0] is rows[0] else 0
    return len(regular) / len(rows) + header_bonus, split[0] is regular[0]


def _is_list(rows: Sequence[CsvRow], first_regular: CsvRow) -> bool:
    """Returns whether this is one column whose values often hold the delimiter, not a table under a title."""
    below = rows[rows.index(first_regular) :]
    return sum(len(row.cells) == 1 for row in below) > max(2, len(below) / 3)


def _usual_width(rows: Iterable[CsvRow]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width))


def _header(rows: Sequence[CsvRow]) -> CsvRow:
    """Returns the first row that is about as full as the rest. A title fills a cell or two."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    usual = median_high([count for count in filled if count > 1] or filled)
    # A header may leave a few columns unnamed, such as one of row labels, but it reaches as far right.
    return next(
        row
        for row, count in zip(rows, filled, strict=True)
        if count >= usual / 2 and any(row.cells[usual - 1 :])
    )


def _column_names(header: Sequence[str], width: int) -> list[str]:
    names = [" ".join(name.split()) for name in header] + [""] * (width - len(header))
    return [name or f"column {number}" for number, name in enumerate(names, 1)]


def _fitted(
    items: Iterable[CsvRow | Problem], header: Sequence[str], width: int
) -> Iterator[CsvRow | Problem]:
    """Gives each row the table's width. Values past the last column join it, so that they are still found."""
    for item in items:
        if isinstance(item, Problem):
            yield item
        elif item.cells == header:  # repeated where two exports were joined
            continue
        elif len(item.cells) == width:
            yield item
        elif any(item.cells[width:]):
            reason = f"{len(item.cells)} values for {width} columns; quote any that holds the separator"
            yield Problem(f"line {item.line}", reason)
            yield CsvRow(
                item.line, [*item.cells[: width - 1], ", ".join(filter(None, item.cells[width - 1 :]))]
            )
        else:
            yield CsvRow(item.line, (item.cells + [""] * width)[:width])
