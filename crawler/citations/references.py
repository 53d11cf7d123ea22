"""Reads a paper's reference list, whether it is numbered or ordered by author and year.

A reference is parsed only as far as its authors and title. Where the title's bounds are in doubt, each
reading gives a key, and the papers that the index has decide among them.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from crawler.citations.keys import identifier_keys, page_key, title_keys
from crawler.model import Kind, Passage, Reference
from crawler.patterns import lazy_pattern

YEAR = r"(?<![\w/])(?:1[6-9]|20)\d\d(?=[a-z]?(?![\w/]|[–-]\d|\.\d))"
PARTICLE = r"(?:v[ao]n|de[lnr]?|d[aiu]|d[ao]s|l[ae]|te[nr]?|zu|al|el|bin)"
HEADING = lazy_pattern(
    r"(?i)(?:[\dIVX]{1,4}\.? )?(?:R ?eferences?(?: (?:cited|and notes|list))?|bibliogra(?:phy|phie|f[ií]a)"
    r"|(?:literature|works) cited|literatur(?:verzeichnis)?|r[ée]f[ée]r[eê]nc[ei]a?s)"
    r"[:.]?(?:$|\s+(?=\[|1\. ))"
)

_MAX_CHARACTERS = 1000  # of one reference. The last may run on into an appendix.
_MAX_LISTS = 3  # headings that are tried, from the last
_MIN_UNHEADED = 3  # references in a list that has no heading
_CAPITAL = "[A-ZÀ-ÖØ-ÞĀ-ſΑ-ΩА-Я]"
_WORD = rf"(?!AND\b){_CAPITAL}(?>(?:[^\W\d]|['’-](?=\w))+)"
_INITIALS = rf"{_CAPITAL}\.(?:[ -]{{0,2}}{_CAPITAL}\.){{0,3}}"
_PARTICLES = rf"(?:(?i:{PARTICLE}) ){{0,2}}"
_AND = r"(?:[,;]? (?:and|AND|&|und) |[,;] )"
_JUNIOR = r"(?:,? (?:[JS][Rr]\.|III?\b))?"
# "Lamport, L." or "Lamport L"; "L. Lamport"; and "Leslie Lamport" or "Lamport, Leslie".
_INVERTED = rf"{_PARTICLES}{_WORD}(?: {_WORD})?,? (?:{_INITIALS}|[A-Z]{{1,3}}(?=[,;.]| \(| and | &)){_JUNIOR}"
_ABBREVIATED = rf"{_INITIALS} ?{_PARTICLES}{_WORD}(?: {_WORD}(?=[,.]| and ))?{_JUNIOR}"
_SPELT_OUT = (
    rf"{_WORD}(?: {_INITIALS}| {PARTICLE}){{0,3}}(?: {_WORD}(?: {_INITIALS})?)?? {_WORD}(?! {_WORD}){_JUNIOR}"
)
_OTHERS = r"(?:,? (?i:et\.? al\b\.?|and others))?(?:,? \(?(?i:ed(?:itor)?s?)\b\.?\)?)?"
_AUTHOR_LISTS = [
    lazy_pattern(rf"(?P<first>{first})(?:{_AND}(?:{later})){{0,60}}{_OTHERS}")
    for first, later in (
        (_INVERTED, f"{_INVERTED}|{_ABBREVIATED}"),
        (_ABBREVIATED, _ABBREVIATED),
        (rf"{_SPELT_OUT}|{_WORD}, {_WORD}(?: {_INITIALS})?(?=[,.]| and )", f"{_ABBREVIATED}|{_SPELT_OUT}"),
    )
]
_SURNAME = lazy_pattern(rf"{_WORD}(?=,| {_CAPITAL}{{1,3}}[. A-Z-]*$|{_JUNIOR}$)")
_YEAR = lazy_pattern(YEAR)
_YEAR_AFTER_AUTHORS = lazy_pattern(rf"[ .,:]*[(\[]?({YEAR})[a-z]?(?:, [\w .]{{3,15}}(?=\)))?[)\]]?")
_QUOTED = lazy_pattern(r"""(?:[“"„«]|``|‘‘?)(.{4,}?)(?:[”"“»]|''|’’|’(?=[ ,.]*(?:[A-Z(]|in\b|$)))""")
_FULL_STOP = lazy_pattern(r"(?<!\bvs)\.(?: |$)|(?<=[?!]) |,? (?:URL )?https?:")
_VOLUME_AND_PAGE = lazy_pattern(r"(?<=[ ,])(\d+), ([A-Z]?\d+)(?:[–-]\d+)?(?: \(\d{4}\)|\.?$|, doi)")
_LOWER_CASE_WORD = lazy_pattern(rf" (?!and |et |al\b|{PARTICLE} )[a-z]{{2}}")
# What typesetting leaves in names: an accent apart from its letter, and a break in a word in small capitals.
_DEBRIS = lazy_pattern(r" [´¨˜ˆˇ¸˘`](?= )(?: (?=[,.]))?|(?<=[A-Z]{2})- (?=[A-Z]{2})")
_BROKEN_DOI = lazy_pattern(r"(?<=\b10\.) (?=\d{4})|(?<=\b10\.\d{4}) (?=/)|(?<=\b10\.\d{4}/) ")
_LABEL = lazy_pattern(
    r"(?<!\S)\[(\d{1,4}|(?=[^]]{0,20}\d)[^\W\d][\w+ .-]{1,20}|(?<=\n\[)[^]\s]{1,80})\]\s*+(?![,.;)])"
)
_NUMBER = lazy_pattern(
    r"(?<!\S)\(?(\d{1,4})(?:[.)]\s*+|(?<=\n\d)\s|(?<=\n\d\d)\s|(?=[A-Z]\. ))(?=[^\W\d]|[“\"])"
)
_FIRST_LABEL = lazy_pattern(r"\[1\]|1[A-Z]?\. ")
_MAY_START = lazy_pattern(r"\n|(?<=[^A-Z]\.) |(?<=[A-Z]{2}\.) ")


def reference_list(passages: Sequence[Passage]) -> list[Reference]:
    """Returns the references under the heading that has most, or else those of a numbered list at the end."""
    headings = [
        at for at, one in enumerate(passages) if one.kind is not Kind.BOILERPLATE and HEADING.match(one.text)
    ]
    found = max((_list_at(passages, at) for at in headings[-_MAX_LISTS:]), key=_count_dated, default=[])
    if _count_dated(found):
        return found
    last_first = range(len(passages) - 1, len(passages) // 3, -1)
    start = next((at for at in last_first if _FIRST_LABEL.match(passages[at].text)), None)
    unheaded = [] if start is None else _list_at(passages, start)
    return unheaded if _count_dated(unheaded) >= max(_MIN_UNHEADED, len(unheaded) / 2) else found


def _count_dated(references: Sequence[Reference]) -> int:
    return sum(bool(reference.year and reference.surname) for reference in references)


def _list_at(passages: Sequence[Passage], start: int) -> list[Reference]:
    first, *rest = passages[start:]
    opening = first.text[heading.end() :] if (heading := HEADING.match(first.text)) else first.text
    # Bare numbers are those of pages.
    rest = [one for one in rest if one.kind is not Kind.BOILERPLATE and not one.text.isdecimal()]
    listed = takewhile(lambda one: not _ends_list(one), rest)
    text = "".join("\n" + " ".join(one.split()) for one in [opening, *(one.text for one in listed)] if one)
    labels = _labels(text)
    if labels:
        ends = [*(label.start() for label in labels[1:]), len(text)]
        entries = [(label[1], text[label.end() : end]) for label, end in zip(labels, ends, strict=True)]
    else:
        entries = [("", text[start:end]) for start, end in pairwise([*_entry_starts(text), len(text)])]
    parsed = (parse(" ".join(entry[:_MAX_CHARACTERS].split()), label) for label, entry in entries)
    return [reference for reference in parsed if reference.keys]


def _ends_list(passage: Passage) -> bool:
    """A reference's own line may be taken for a heading too, but it has punctuation inside."""
    return passage.kind is Kind.HEADING and not re.search(r"\w{2}[.,]|[\]/]|^\d+$", passage.text)


def _labels(text: str) -> list[re.Match[str]]:
    """Returns the labels, such as "[3]" or "3.", if the list starts with one."""
    if _LABEL.match(text, 1):
        return list(_LABEL.finditer(text))
    numbers: list[re.Match[str]] = []
    for number in _NUMBER.finditer(text) if _NUMBER.match(text, 1) else ():
        if not numbers or 0 < int(number[1]) - int(numbers[-1][1]) <= 1 + (text[number.start() - 1] == "\n"):
            numbers.append(number)
    return numbers


def _entry_starts(text: str) -> Iterator[int]:
    """Yields where each list of authors starts, provided that the entry before it has had its year."""
    due = 0  # where the next entry may start, at the earliest
    for gap in _MAY_START.finditer(text):
        start = gap.end()
        if start < due:
            continue
        if authors := _author_lists(text[start : start + _MAX_CHARACTERS].replace("\n", " ")):
            end = start + authors[0].end()
            follows_entry = gap[0] == "\n" or _YEAR.match(text, gap.start() - 5)
            is_name = follows_entry and "." in text[start : end + 1] and text[end : end + 2] != ", "
            if is_name or _YEAR_AFTER_AUTHORS.match(text, end):
                year = _YEAR.search(text, end, start + _MAX_CHARACTERS)
                due = year.end() if year else end
                yield start


def _author_lists(text: str) -> list[re.Match[str]]:
    """Returns each way to read the text's start as a list of authors, the longest first."""
    return sorted(filter(None, (one.match(text) for one in _AUTHOR_LISTS)), key=lambda found: -found.end())


def parse(text: str, label: str = "") -> Reference:
    """Reads one reference, which is on one line and has no label."""
    text = _DEBRIS.sub("", text)
    lists = _author_lists(text)
    surnames = [named[0] for one in lists if (named := _SURNAME.search(one["first"]))] or [""]
    surname, year, titles = surnames[0], "", []
    for end in [authors.end() for authors in lists] or [0]:
        if dated := _YEAR_AFTER_AUTHORS.match(text, end):
            end, year = dated.end(), year or dated[1]
        titles += _titles(text[end:])
    # After a name that no pattern fits, the title is still quoted, or the first sentence that is no name.
    sentences = _FULL_STOP.split(text)[1:]
    others = _QUOTED.findall(text)[:1] or [*filter(_LOWER_CASE_WORD.search, sentences), *sentences][:2]
    is_name = re.fullmatch(r"(?:(?:AND|and) .*|(?:.*, )?\W*\w)", titles[0])
    titles = others + titles if is_name else titles + others
    title = titles[0].strip(" ,.")
    keys = identifier_keys(_BROKEN_DOI.sub("", text))
    if surname and (place := _VOLUME_AND_PAGE.search(text)):
        keys.append(page_key(surname, *place.groups()))
        if place.start() < lists[0].end() + 45 and not _QUOTED.search(text):  # only a journal's name fits
            title = text[lists[0].end() : place.end(2)].strip(" ,.")
    year = year or next(reversed(_YEAR.findall(text)), "")
    keys += (key for name in surnames for key in title_keys([title, *titles], name))
    surname = surname.title() if surname.isupper() else surname
    after_first = text[lists[0].end("first") : lists[0].end()] if lists else ""
    has_co_authors = bool(re.search(r"[A-Z]\w|\bal\b", after_first))
    return Reference(list(dict.fromkeys(keys)), label, surname, year, title, has_co_authors)


def _titles(text: str) -> list[str]:
    """Returns what the title may be, if it opens the text. The likeliest is first."""
    ends_at_comma, text = text.startswith(","), text.lstrip(" .,:;")
    if quoted := _QUOTED.match(text):
        return [quoted[1]]
    sentence, *rest = _FULL_STOP.split(text, 2)
    clause, *clauses = sentence.split(", ")
    longer = [f"{sentence} {rest[0]}"] if rest and sentence.endswith(("?", "!")) else []
    if ends_at_comma:
        return [clause, *(f"{clause} {one}" for one in clauses[:1]), sentence, *longer]
    return [sentence, sentence.rpartition(", ")[0], *longer]
