"""Recognises a document that is a paper, and reads what its first page and its reference list say."""

import re
from collections.abc import Sequence
from itertools import groupby, islice, takewhile

from crawler.citations.keys import arxiv_id_in, doi_in, first_of, full_text, squashed, work_keys
from crawler.citations.references import YEAR, reference_list
from crawler.dates import Year
from crawler.dates.documents import printed_date
from crawler.formats.bibliography.byline import Line, authors_in
from crawler.formats.bibliography.papers import author_name
from crawler.model import Document, Kind, Passage, Reference, shared_link
from crawler.patterns import lazy_pattern

OPENING_PAGES = 4  # A cover, a notice and the contents may come before the abstract.

_OPENING_PASSAGES = 80
_MAX_BYLINE_LINES = 100
_MAX_ABSTRACT_CHARACTERS = 2500
_MAX_LINE_CHARACTERS = 3000
_MAX_PAGES_WITHOUT_ABSTRACT, _MIN_CHARACTERS_PER_PAGE = 60, 1000  # or else it is a book, or slides
_MIN_DATED, _MIN_DATED_WITHOUT_ABSTRACT = 2, 5  # references that give an author and a year
_ABSTRACT = lazy_pattern(
    r"(?:A ?(?:bstract|BSTRACT)|(?i:a b s t r a c t)|Zusammenfassung|Résumé|Resumen|Resumo)"
    r"(?:\s*$|\s*[.:—–-]+\s*|\s+(?=(?:We|This|The|In|An?) ))"
)
_KEYWORDS = lazy_pattern(
    r"(?i)(?:key ?words|index terms|categories and subject|ccs concepts|general terms)\b"
)
_MANUAL = lazy_pattern(
    r"(?i)\b(?:manual|handbook|documentation|faq|(?:user|author|reference|developer)\S* guide|guide\W*$"
    r"|curriculum vitae|syllabus)"
)
_MANUALS_ABSTRACT = lazy_pattern(r"This (?:package|class|manual|guide|document|specification|PEP)\b")
_AFFILIATION = lazy_pattern(
    r"(?i)\w@\w|\b(?:univ|instit|d[eé]pt|d[eé]part|laborator|college|school|research)"
)
_PROSE = lazy_pattern(r"(?: [a-z]{2,},?){6}")
_IMPRINT = lazy_pattern(
    r"©|\b(?:Copyright|Proceedings|Conference|Symposium|Workshop|Journal|Transactions|Published|Vol(?:ume)?)\b"
    r"|\b(?:To appear|Appear(?:ed|s)) in\b|\bpp\. ?\d|\b\d+ \(\d{4}\) \d"
)
_MEETING = lazy_pattern(r"\b[A-Z]{3,}\w* ?['’](\d\d)\b")  # as in SOSP'03


def with_paper_read(document: Document, pages: Sequence[Sequence[Line]] = ()) -> Document:
    """Returns the document, with its authors, fields and references if it looks like a paper.

    `pages` are the printed lines of its opening pages, in a format that has them.
    """
    passages = document.passages
    abstract = abstract_of(passages)
    if document.references is not None or not (abstract or (pages and _has_length_of_paper(passages))):
        return document
    pages = pages or [[_as_line(one) for one in passages[:_OPENING_PASSAGES]]]
    # A publisher's cover has a layout of its own, so the page with the abstract goes first.
    for page in sorted(pages, key=lambda page: not any(_ABSTRACT.match(line.text) for line in page))[:2]:
        title, below = _title_and_byline(page, document.title, is_first=page is pages[0])
        if authors := authors_in(below):
            break
    if not authors or _MANUAL.search(title) or _MANUALS_ABSTRACT.match(abstract):
        return document
    first_page = pages[0] if len(pages) > 1 else [line for line in pages[0] if not _PROSE.search(line.text)]
    fields = {"abstract": abstract, **_imprint([line.text for line in first_page], passages)}
    references = reference_list(passages)
    dated = sum(bool(one.year and one.surname) for one in references)
    is_published = "doi" in fields or "eprint" in fields
    is_affiliated = any(_AFFILIATION.search(line.text) for line in below)
    signs = bool(abstract) + is_published + (dated >= _MIN_DATED)
    if signs >= 2 or (is_affiliated and dated >= _MIN_DATED_WITHOUT_ABSTRACT):
        return as_paper(document._replace(title=title), authors, fields, references)
    return document


def _has_length_of_paper(passages: Sequence[Passage]) -> bool:
    count = max((one.page for one in passages), default=0)
    return count <= _MAX_PAGES_WITHOUT_ABSTRACT and (
        sum(len(one.text) for one in passages) >= count * _MIN_CHARACTERS_PER_PAGE
    )


def _as_line(passage: Passage) -> Line:
    return Line(" ".join(passage.text[:_MAX_LINE_CHARACTERS].split()), size=2 if passage.level == 1 else 1)


def as_paper(
    document: Document, authors: Sequence[str], fields: dict[str, str], references: Sequence[Reference]
) -> Document:
    """Returns the document as a paper. These authors replace those of the file's properties."""
    names = list(dict.fromkeys(map(author_name, authors)))
    described = [*(("author", name) for name in names), *(item for item in fields.items() if item[1])]
    links = [link for link in document.links if link.type != "author"]
    links += [shared_link("author", name) for name in names]
    for reference in references:
        links += first_of([*map(full_text, reference.keys), *reference.keys], "cites")
    if year := int(fields.get("year") or 0):
        date = printed_date(document.passages) if document.has_file_date else document.date
        date = date if date and date.year == year else Year(year, 1, 1)
        document = document._replace(date=date, has_file_date=False)
    keys = [*document.keys, *map(full_text, work_keys(document.title, described))]
    return document._replace(links=links, fields=described, keys=keys, references=references)


def abstract_of(passages: Sequence[Passage]) -> str:
    """Returns what follows the word "Abstract" near the start, up to the next heading or the keywords."""
    for at, passage in enumerate(passages[:_OPENING_PASSAGES]):
        if (label := _ABSTRACT.match(passage.text)) and passage.kind in (Kind.HEADING, Kind.PROSE, Kind.TERM):
            following = takewhile(_continues_abstract, islice(passages, at + 1, at + 9))
            text = " ".join([passage.text[label.end() :], *(one.text for one in following)])
            return " ".join(text[:_MAX_ABSTRACT_CHARACTERS].split())
    return ""


def _continues_abstract(passage: Passage) -> bool:
    is_end = _KEYWORDS.match(passage.text) or re.match(r"(?i)[\dI. ]*introduction\b", passage.text)
    return passage.kind is Kind.PROSE and not is_end


def _title_and_byline(page: Sequence[Line], known: str, *, is_first: bool) -> tuple[str, list[Line]]:
    """Finds the known title on the page, or else takes the first page's largest type for it."""
    lines = [line for line in page if sum(map(str.isalpha, line.text)) > 1]
    head = list(takewhile(lambda line: not _ABSTRACT.match(line.text), lines[:_MAX_BYLINE_LINES]))
    letters = _letters(known)
    title, end = _longest_run(head, [_letters(line.text) in letters for line in head])
    if len(_letters(title)) > 0.8 * len(letters) > 0:
        title = known
    elif is_first and len({line.size for line in head}) > 1:
        largest = max(line.size for line in head)
        title, end = _longest_run(head, [line.size > 0.92 * largest for line in head])
    else:
        return "", []
    # A subtitle may look like prose too, so the first lines are spared.
    byline = head[end : end + 2] + list(takewhile(lambda one: not _PROSE.search(one.text), head[end + 2 :]))
    return title.rstrip("∗*†‡⋆, "), byline


def _letters(text: str) -> str:
    return squashed(f"_{text}_")


def _longest_run(lines: Sequence[Line], are_chosen: Sequence[bool]) -> tuple[str, int]:
    """Returns the longest text that consecutive chosen lines make, and the index of the line after it."""
    runs = [list(run) for is_chosen, run in groupby(range(len(lines)), are_chosen.__getitem__) if is_chosen]
    texts = [(" ".join(lines[at].text for at in run), run[-1] + 1) for run in runs]
    return max(texts, key=lambda found: len(found[0]), default=("", 0))


def _imprint(lines: Sequence[str], passages: Sequence[Passage]) -> dict[str, str]:
    """Returns the year, DOI and arXiv id that a first page prints."""
    text = "\n".join(line for line in lines if not re.match(r"\[\d+\]", line))
    eprint = arxiv_id_in("\n".join(re.findall(r"(?m)^arXiv:.*", text)))
    heads = [one.text for one in passages if one.kind is Kind.BOILERPLATE and one.page == 2]
    notices = sorted([*text.splitlines(), *heads], key=lambda line: "©" not in line)
    years = [year for line in notices if _IMPRINT.search(line) for year in re.findall(YEAR, line)]
    years += map(_century, _MEETING.findall("\n".join(notices)))
    if date := printed_date(passages):
        years.append(str(date.year))
    if eprint:
        years.append(_century(eprint.rpartition("/")[2][:2]))
    fields = {"year": next(iter(years), ""), "doi": doi_in(text), "eprint": eprint}
    return {name: value for name, value in fields.items() if value}


def _century(two_digits: str) -> str:
    return ("19" if two_digits >= "60" else "20") + two_digits
