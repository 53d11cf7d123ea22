"""Decides when a document is from: by the date that it prints as its own, its name, or its file."""

import datetime
import os
import re
from collections.abc import Collection, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from crawler.dates import DATE_HINT, Month, WrittenDate, Year, find_dates, is_whole, last_day
from crawler.dates.months import month_named
from crawler.model import CELL_BREAK, Document, Kind, Passage
from crawler.patterns import lazy_pattern

_YEARS = range(1900, 2100)  # outside these, digits are more likely a serial number
_DATA_FILES = (".xml", ".json", ".jsonl", ".log")  # Their first date is that of one record.
_UNDATED = (Kind.CODE, Kind.QUOTE)
_HEAD_LINES, _HEAD_CHARACTERS = 80, 4000  # in which a label is sought
_DATELINE_LINES, _MONTH_LINES = 30, 8  # in which a day, or a month, may stand with no label
_PROSE_WORDS = 25  # A line that is this long and ends a sentence is where the story starts.
_LABEL_CHARACTERS = 60
_LIST_DATES = 3  # So many dates that stand alike are a diary's or a table's.
_SAVED_WITHIN = datetime.timedelta(days=20)  # of being written. Two readings are further apart than this.

_DATE = (
    r"(?:dat[aeo]|d[aá]tum|fecha|tarihi?|tanggal|päivämäärä|päiväys|pvm|kuupäev|kelt|dáta|дата|датум"
    r"|ημερομηνία|ամսաթիվ|(?:ال)?تاریخ|(?:ال)?تاريخ|दिनांक|तारीख|मिति|தேதி|日付|日期)"
)
_PAPER = (
    r"(?:invoice|bill(?:ing)?|statement|receipt|letter|document|report|notice|quot(?:e|ation)|issue"
    r"|rechnungs?|beleg|ausstellungs|factu(?:ur|r[ae]|ration)|fa[kt]tur[ay]?|fatura|laskun|számla"
    r"|[eé]mis+i[oó]ne?|emissão|wystawienia|vystavení|счета|счёта)"
)
_MADE = r"(?-i:Dated|Issued|Created|Published|Posted|Written|Revised|Last [Uu]pdated(?=:))(?: on)?"
_LABEL_END = r"[\s.:：|*]*(?:[^\W\d]+day,?\s*|le\s)?$"
_OWN_LABEL = lazy_pattern(
    rf"(?i)\b(?:{_PAPER}[ -]?{_DATE}|{_DATE} (?:of |de (?:la )?|d['’]|di |da |del )?{_PAPER}|date issued"
    r"|date paid|pay date|tax point"
    rf"|{_PAPER}(?: n\w*[.°º]?)? ?#?\S*\d\S* (?:du|vom|del?|van|dated|z dnia|от)){_LABEL_END}"
)
_PLAIN_LABEL = lazy_pattern(
    rf"(?i)(?:^|[\d|,.] )\W*(?-i:(?![a-z]))(?:{_DATE}|{_MADE}){_LABEL_END}"
    rf"|\b{_DATE} ?[:：]{_LABEL_END}"
)
# These tell of something else than the document.
_OTHER_PAPER = lazy_pattern(rf"(?i)\b(?:next|last|previous|original|your|our) {_PAPER}")
_OTHER_LABEL = lazy_pattern(
    r"(?i)\b(?:due|pay\w*|order|deliver\w*|ship\w*|birth|born|dob|expir\w*|valid|start\w*|end\w*|effective|from"
    r"|to|until|since|by|next|last|arrival|departure|check.?(?:in|out)|event|renewal|deadline|purchase"
    r"|appointment|target|return|closing|service|joining|hire|fällig\w*|bis|échéance|limite|vencimiento"
    rf"|scadenza|\w{{3,}}(?:datum|dato))(?: {_DATE})?{_LABEL_END}"
)
# What may stand before a letter's date on its line: a place, a weekday, and a word such as "den".
_DATELINE_START = lazy_pattern(
    r"[\s*_(]*(?:(?:[^\W\d][\w.'’-]*(?: [\w.'’-]+){0,2}, ?){1,2}(?:\w{1,4} )?|(?i:\w+day|le|den) )?"
)
_DATELINE_END = lazy_pattern(r"\W*(?:(?:г|r|года)\.?|(?:at )?\d\d?:\d\d[\d:]*(?: ?[AaPp][Mm])?)?\W*")
_UNFINISHED_SENTENCE = lazy_pattern(r"\w [a-z]+ (?:on|of|in|at|and|the|before|after|dated)$")
_PERIOD_END = lazy_pattern(r"(?i)\b(?:statement|billing) period\b.*(?:\bto|through|ending|[-–])\s*$")
_TILL_TIME = lazy_pattern(r" +\d\d?:\d\d\b[^a-z]*$")
_COLUMN_GAP = lazy_pattern(r"\s(?:\s\s+|(?<=\t))")
_SALUTATION = lazy_pattern(r"\s+(?:Dear|Sehr geehrte|Geachte|Madame|Monsieur|Estimad[oa]|Gentile|Prezad[oa])")
_MONTH_FIRST_SIGNS = lazy_pattern(r", [A-Z]{2},? \d{5}\b|\bUSA\b|United States")
_DAY_FIRST_SIGNS = lazy_pattern(r"[£€₹]|\b(?:GBP|EUR|INR|AUD|NZD|VAT|ABN|[A-Z]{1,2}\d\d? \d[A-Z]{2})\b")

_SPACED_DAY = lazy_pattern(r"(?<!\d)(\d{4})([_ ])(\d\d)\2(\d\d)(?!\d)")
_DATED_FOLDERS = lazy_pattern(r"/((?:19|20)\d\d)(?:/(\d\d?|[^\W\d]+)(?:[ -][^/]+)?)?(?:/(\d\d?))?$")


class _Evidence(IntEnum):
    """Says why a date seems to be the document's own. A higher one wins."""

    PERIOD_END = 1  # It ends a statement's period.
    TILL_STAMP = 2  # It stands with a time among codes, as on a receipt.
    DATELINE = 3  # It stands alone at the head.
    PLAIN_LABEL = 4  # "Date:"
    OWN_LABEL = 5  # "Invoice date:"


class _Line(NamedTuple):
    text: str
    above: str  # the line before it, or the cell over it in a table


def date_of(
    document: Document, path: str, languages: Collection[str] = (), modified: datetime.date | None = None
) -> datetime.date | None:
    """Returns the best that is known of the date of a document in the file at `path`."""
    if document.date and not document.has_file_date:
        return document.date
    if document.inner_path:
        modified = _dates_in_path(path)[0] or modified
    saved = document.date or modified
    named, filed = _dates_in_path(document.inner_path or path)
    printed = None
    # Someone who types a note and names it for a day means that day. A scanner names it for the scan's.
    is_daily_note = named and is_whole(named) and any(one.line for one in islice(document.passages, 1))
    is_data = (document.inner_path or path).lower().endswith(_DATA_FILES)
    if document.type == "document" and not (is_daily_note or is_data):
        printed = printed_date(document.passages, languages, named or saved)
    in_order = (filed, document.date) if filed and is_whole(filed) else (document.date, filed)
    known = list(filter(None, (printed, named, *in_order, modified)))
    if known and isinstance(known[0], Year):
        return next((date for date in known if date.year == known[0].year and is_whole(date)), known[0])
    return known[0] if known else None


def printed_date(
    passages: Sequence[Passage], languages: Collection[str] = (), saved: datetime.date | None = None
) -> datetime.date | None:
    """Returns the date that a letter, bill or report prints as its own: at its head, or beside a label."""
    head = list(_head(passages))
    if not any(DATE_HINT.search(text) for text, _ in head):
        return None
    lines = list(islice(_lines(head), _HEAD_LINES))
    all_dates: list[WrittenDate] = []
    candidates: dict[_Evidence, list[WrittenDate]] = {}
    story = len(lines)
    for number, line in enumerate(lines):
        below = lines[number + 1].text if number + 1 < len(lines) else ""
        for written in find_dates(line.text, languages):
            all_dates.append(written)
            evidence = _evidence(line, below, written) if written.readings[0].year in _YEARS else None
            reach = _DATELINE_LINES if is_whole(written.readings[0]) else _MONTH_LINES
            reaches = {_Evidence.DATELINE: min(reach, story), _Evidence.TILL_STAMP: story}
            if evidence and number <= reaches.get(evidence, number):
                candidates.setdefault(evidence, []).append(written)
        if line.text.endswith(".") and line.text.count(" ") >= _PROSE_WORDS:
            story = min(story, number)
    for _, found in sorted(candidates.items(), reverse=True):
        if len({written.readings for written in found}) < _LIST_DATES:
            text = "\n".join(line.text for line in lines)
            return _settled(found[0].readings, _is_day_first(all_dates, text, languages), saved)
    return None


def _head(passages: Sequence[Passage]) -> Iterator[tuple[str, Kind]]:
    """Yields the text and kind of the first passages, apart from code and quoted mail."""
    room = _HEAD_CHARACTERS
    for passage in passages:
        if passage.kind not in _UNDATED:
            yield passage.text[:room], passage.kind
        room -= len(passage.text)
        if room <= 0:
            return


def _lines(head: list[tuple[str, Kind]]) -> Iterator[_Line]:
    """Yields each line, or each of its cells."""
    previous = [""]
    for text, kind in head:
        for line in filter(None, map(str.strip, text.splitlines())):
            cells = line.split(CELL_BREAK) if kind is Kind.ROW else _COLUMN_GAP.split(line)
            if len(cells) > 1:
                yield from _row(cells, previous)
            else:
                yield _Line(line, previous[-1])
            is_under_header = len(cells) == len(previous) > 1 and not re.search(r"\d", "".join(previous))
            previous = previous if is_under_header else cells


def _row(cells: list[str], previous: list[str]) -> Iterator[_Line]:
    """Gives each cell the label that is left of it, or else the one over it."""
    over = previous if len(previous) == len(cells) else [""] * len(cells)
    for left, cell, top in zip(["", *cells], cells, over, strict=False):
        is_pair = left and (left.endswith(":") or len(cells) == 2 or re.search(f"(?i){_DATE}$", left))
        if is_pair and re.match(r"\d{4}-", cell):  # a spreadsheet's value, where a letter would spell it out
            left += ":"
        yield _Line(cell, left if is_pair else top or f"{left}:")


def _evidence(line: _Line, below: str, written: WrittenDate) -> _Evidence | None:
    before, after = line.text[: written.start], line.text[written.end :]
    label = (before if before.strip() else line.above)[-_LABEL_CHARACTERS:]
    if _OWN_LABEL.search(label) and not _OTHER_PAPER.search(label):
        return _Evidence.OWN_LABEL
    if _PERIOD_END.search(f"{line.above[-_LABEL_CHARACTERS:]} {label}"):
        return _Evidence.PERIOD_END
    if _OTHER_LABEL.search(label):
        return None
    if _PLAIN_LABEL.search(label):
        return _Evidence.PLAIN_LABEL
    if _SALUTATION.match(f"{after} {below}"):
        return _Evidence.DATELINE
    if line.above.endswith(":") or len(before) > _LABEL_CHARACTERS or before.startswith(("- ", "* ")):
        return None
    if line.text.isdigit() or _UNFINISHED_SENTENCE.search(line.above):
        return None
    is_alone = _DATELINE_START.fullmatch(before) and _DATELINE_END.fullmatch(after)
    if is_alone:
        return _Evidence.DATELINE
    is_stamp = before == before.upper() and _TILL_TIME.match(after)
    is_iso = line.text.startswith(str(written.readings[0]), written.start)  # as programs and logs write it
    return _Evidence.TILL_STAMP if is_stamp and not is_iso else None


def _is_day_first(dates: list[WrittenDate], text: str, languages: Collection[str]) -> bool | None:
    """Tells the order of day and month from the other dates, or else the language, addresses and money."""
    if len(orders := {written.day_first for written in dates} - {None}) == 1:
        return orders.pop()
    if any(language != "english" for language in languages):
        return True
    day_first, month_first = (bool(one.search(text)) for one in (_DAY_FIRST_SIGNS, _MONTH_FIRST_SIGNS))
    return None if day_first == month_first else day_first


def _settled(
    readings: tuple[datetime.date, ...], day_first: bool | None, saved: datetime.date | None
) -> datetime.date:
    """Chooses between two readings. If nothing tells which is meant, only their year is known."""
    if len(readings) == 1 or day_first is not None:
        return readings[0 if day_first else -1]
    near = (date for date in readings if saved and saved - date <= _SAVED_WITHIN and date <= last_day(saved))
    return next(near, Year(readings[0].year, 1, 1))


@lru_cache(maxsize=2)  # a table asks once for each row
def _dates_in_path(path: str) -> tuple[datetime.date | None, datetime.date | None]:
    """Returns the date in a file's name, and the one that its nearest folders spell."""
    folder, name = os.path.split(path)
    spelt = f"/{folder.replace(os.sep, '/')}"
    filed = _date_in_folders(f"{spelt}/{os.path.splitext(name)[0]}", whole=True) or _date_in_folders(spelt)
    return _date_in_name(name), filed or _date_in_name(os.path.basename(folder), at_start=True)


def _date_in_name(name: str, *, at_start: bool = False) -> datetime.date | None:
    name = _SPACED_DAY.sub(r"\1-\3-\4", name).replace("_", " ")
    for start, end, (date, *others), _ in find_dates(name):
        is_short = re.fullmatch(r"\d\d[-.]\d\d[-.]\d\d", name[start:end])  # its year may be at either end
        is_span = isinstance(date, Month) and name[start:end] == f"{date.year}-{(date.year + 1) % 100:02}"
        if date.year in _YEARS and not (others or is_short or is_span or (at_start and start)):
            return date
    return None


def _date_in_folders(path: str, *, whole: bool = False) -> datetime.date | None:
    """Reads the end of a path such as 2021/03/09, 2021/March or 2021."""
    if not (found := _DATED_FOLDERS.search(path)) or (whole and not found[3]):
        return None
    year, month, day = int(found[1]), found[2], found[3]
    if not month:
        return Year(year, 1, 1)
    try:
        number = named.number if (named := month_named(month)) else int(month)
        return datetime.date(year, number, int(day)) if day else Month(year, number, 1)
    except ValueError:
        return Year(year, 1, 1)
