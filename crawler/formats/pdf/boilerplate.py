"""Finds what a book holds besides its text: contents, indexes and licence notices."""

from crawler.formats.pdf.layout import TextRun
from crawler.model import Kind, Passage
from crawler.patterns import lazy_pattern

_LISTING_TITLE = lazy_pattern(
    r"(?i)(?:table of |brief |detailed )?contents|list of (?:figures|tables)"
    r"|(?:general |subject |author )?index"
    r"|inhalt(?:sverzeichnis)?|(?:sach|stichwort)?(?:register|verzeichnis)|table des matières|sommaire"
    r"|[ií]ndice(?: \S+)?|contenido|sommario|sumário|inhoud(?:sopgave)?|spis treści|содержание|оглавление"
    r"|(?:\S+ )?указатель|目录|目錄|目次|索引"
)
_QUALIFIED_INDEX = lazy_pattern(r"(?i)(?:\S+ ){1,5}index|index of(?: \S+){1,4}")  # which may be one of prices
_LEADER = lazy_pattern(r"(?: ?[.·…_]){4,} ?")
_PAGE_AT_END = lazy_pattern(r"(?:[ ,–-]|(?<!\d)\.)(\d{1,4}|[ivxlc]{1,7})[,f]{0,2}$")
_INDEX_ENTRY_END = lazy_pattern(r"[^\W\d]\W?, \d{1,4}(?:(?:[–-]|, )\d{1,4})*,?$")
_MIN_ENTRIES = 3
_MIN_DENSITY = 0.4  # the share of a listing's lines that end in a page number
_MIN_PAGES = 3
_MIN_BOOK_PAGES = 20  # in a shorter file, only a title opens a listing

_NOTICE = lazy_pattern(
    r"(?i)^(?:copyright\W+(?:c\W+)?|© ?)\d{4}|^isbn\b|all rights reserved|alle rechte vorbehalten"
    r"|tous droits réservés|todos los derechos reservados|^permission is (?:hereby )?granted"
    r"|^permission to make digital|^no part of this \w+ may be|^this \w+ is (?:free software|licensed under)"
    r"|^this \w+ is distributed in the hope|^you should have received a copy of the gnu"
    r"|^licensed under the|^library of congress catalog"
)
_MAX_NOTICE_CHARACTERS = 900
_FRONT_PAGES = 8
_LICENCE_TITLE = lazy_pattern(
    r"(?i)(?:\S+ ){0,2}(?:gnu (?:free documentation|(?:\w+ )?general public)|apache) licen[cs]e.{0,20}"
)


def mark_listings(pages: list[list[TextRun]]) -> None:
    """Makes each page's stretch of contents or of an index into one run of boilerplate."""
    is_continued = False
    for lines in pages:
        stretch = _listing(lines, len(pages), is_continued)
        is_continued = bool(stretch) and stretch.stop == len(lines)
        if stretch:
            text = " ".join(_LEADER.sub(" … ", lines[index].text) for index in stretch)
            lines[stretch.start : stretch.stop] = [
                lines[stretch.start]._replace(text=text, kind=Kind.BOILERPLATE)
            ]


def _listing(lines: list[TextRun], page_count: int, is_continued: bool) -> range:
    """Finds the lines that list pages. Prices end lines as page numbers do, so more evidence is needed."""
    entries = [index for index, line in enumerate(lines) if _ends_in_page(line.text, page_count)]
    if len(entries) < _MIN_ENTRIES or page_count < _MIN_PAGES:
        return range(0)
    plain = [index for index in entries if _is_plainly_entry(lines[index].text)]
    titles = [index for index in range(entries[-1]) if _is_title(lines[index], 2 * len(plain) > len(entries))]
    if titles and (titles[0] <= entries[0] or not is_continued):
        start = titles[0] + 1
    elif is_continued:
        start = 0
    else:
        entries = plain
        if len(entries) < 2 * _MIN_ENTRIES or page_count < _MIN_BOOK_PAGES:
            return range(0)
        start = entries[0]
    entries = [index for index in entries if index >= start]
    # It ends at the last entry that leaves it dense, since the text may go on below it.
    stop = start
    for count, index in enumerate(entries, 1):
        if count >= _MIN_ENTRIES and count >= _MIN_DENSITY * (index + 1 - start):
            stop = index + 1
    is_whole_page = stop - start > 0.8 * len(lines)
    return range(start, len(lines) if is_whole_page else stop)


def _is_title(line: TextRun, has_plain_entries: bool) -> bool:
    is_named = _LISTING_TITLE.fullmatch(line.text) or (
        has_plain_entries and _QUALIFIED_INDEX.fullmatch(line.text)
    )
    return bool(is_named) and not line.text[0].islower()


def _ends_in_page(text: str, page_count: int) -> bool:
    # An excerpt or one volume of several lists more pages than it has.
    number = _PAGE_AT_END.search(text, max(len(text) - 10, 0))
    return bool(number and (not number[1].isdecimal() or int(number[1]) <= 3 * page_count + 20))


def _is_plainly_entry(text: str) -> bool:
    return bool(_LEADER.search(text) or _INDEX_ENTRY_END.search(text))


def mark_licences(passages: list[Passage], page_count: int) -> None:
    """Marks the notices on the first and last pages, and the text of a licence that is appended to a book."""
    licence_level = 0
    for index, passage in enumerate(passages):
        if passage.kind is Kind.HEADING:
            if passage.level <= licence_level:
                licence_level = 0
            if not licence_level and passage.page > 2 and _LICENCE_TITLE.fullmatch(passage.text):
                licence_level = passage.level
        elif licence_level or (not _FRONT_PAGES < passage.page < page_count and _is_notice(passage.text)):
            passages[index] = passage._replace(kind=Kind.BOILERPLATE)


def _is_notice(text: str) -> bool:
    return len(text) <= _MAX_NOTICE_CHARACTERS and bool(_NOTICE.search(text))
