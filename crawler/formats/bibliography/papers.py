"""Turns a bibliographic record into the objects of ObjectRank's schema: paper, author, year and venue."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from crawler.citations.keys import first_of, full_text, work_keys
from crawler.dates import Year, publication_date
from crawler.model import Document, Link, Passage, Problem, Via, shared_link
from crawler.patterns import lazy_pattern

VENUE_FIELDS = ("venue", "journal", "journaltitle", "booktitle", "school", "institution")
PROSE_FIELDS = ("subtitle", "abstract", "keywords", "note", "annote", "annotation", "comment", "howpublished")

_DOI = lazy_pattern(r"(?:^|doi\.[\w.]+/|doi:\s*)(10\.\d{4,9}/\S+)", re.IGNORECASE)
_EDITION = lazy_pattern(
    r"^Proc(?:eedings|\.) of (?:the )?"
    r"|\b\d+(?:st|nd|rd|th)\b"
    r"|\b(?:\w+ty-)?(?:First|Second|Third|(?:Four|Fif|Six|Seven|Eigh|Nin|Ten|Eleven|Twelf|\w+teen|\w+tie)th)\b"
    r"(?= (?:Annual|International|European|Conference|Workshop|Symposium|ACM|IEEE))"
    r"|[-'’]?(?<![\d.:])(?:19|20)\d\d\b|(?:['’]|(?<=[A-Z])-)\d\d\b"
    r"|\(\d\)$|(?<=[A-Z] )[IVX]+$"
)
_SUFFIX = lazy_pattern(r"(?:[JS]r\.?|II|III|IV)")
_INITIAL = lazy_pattern(r"(?<![^\s.-])([^\W\d_a-z])(?:\.\s*(?=\w)| )")


class PaperRecord(NamedTuple):
    """Holds one entry, in plain text. Its fields have BibTeX's names, in lower case."""

    key: str
    line: int
    fields: Mapping[str, str]
    authors: Sequence[str] = ()  # in either name order
    cites: Sequence[str] = ()  # keys or DOIs
    links: Sequence[Link] = ()
    other_keys: Sequence[str] = ()


class Bibliography:
    """Holds the records of one file."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._keys: set[str] = set()
        self._editions: set[str] = set()

    def objects(self, record: PaperRecord) -> Iterator[Document | Problem]:
        """Yields the paper, and its year object if this is the first paper to need it."""
        if not record.key or record.key in self._keys:
            reason = f"the key {record.key} is used by an earlier entry" if record.key else "it has no key"
            yield Problem(f"line {record.line}", reason)
            return
        self._keys.add(record.key)
        when = f"{record.fields.get('date', '')} {record.fields.get('year', '')}"
        date = publication_date(when, record.fields.get("month", ""))
        year = str(date.year) if date else ""
        outlet = next(filter(None, map(record.fields.get, VENUE_FIELDS)), "")
        venue = _venue_name(outlet)
        edition = f"{venue} {year}".strip()
        imprint = outlet if year in outlet.split() else f"{outlet} {year}".strip()
        yield self._paper(record, imprint, edition, date)
        if edition and edition not in self._editions:
            self._editions.add(edition)
            yield Document(
                f"year:{edition}",
                edition,
                links=[shared_link("venue", venue)] if venue else (),
                type="year",
                fields=[(name, value) for name, value in (("venue", venue), ("year", year)) if value],
                date=date and Year(date.year, 1, 1),
                shared=True,
            )

    def _paper(self, record: PaperRecord, imprint: str, edition: str, date: datetime.date | None) -> Document:
        fields = record.fields
        authors = list(dict.fromkeys(filter(None, map(author_name, record.authors))))
        links = [shared_link("author", name) for name in authors]
        if edition:
            links.append(shared_link("year", edition))
        links += [Link(_doi_key(key) or f"cite:{key}", Via.KEY, "cites") for key in record.cites]
        keys = [f"cite:{key}" for key in (record.key, *record.other_keys)]
        if doi := _doi_key(fields.get("doi") or fields.get("ee") or fields.get("url") or ""):
            keys.append(doi)
        if (doi := _doi_key(record.key)) and doi not in keys:
            keys.append(doi)
        described = [*(("author", name) for name in authors), *fields.items(), ("key", record.key)]
        cited_as = work_keys(fields.get("title", ""), described)
        links += first_of(list(map(full_text, cited_as)), "file")
        texts = [", ".join(authors), imprint, *map(fields.get, PROSE_FIELDS), fields.get("publisher")]
        return Document(
            f"{self._path}#{record.key}",
            fields.get("title") or fields.get("booktitle") or record.key,
            [Passage(text, line=record.line) for text in texts if text],
            [*links, *record.links],
            "paper",
            described,
            keys=list(dict.fromkeys([*keys, *cited_as])),
            date=date,
        )


@lru_cache(maxsize=1 << 16)
def author_name(written: str) -> str:
    """Spells a name as "First von Last Jr.", whatever its order and the punctuation of its initials."""
    last, *rest = (" ".join(part.split()) for part in unicodedata.normalize("NFC", written).split(","))
    suffixes = [part for part in rest if _SUFFIX.fullmatch(part)]
    first = [part for part in rest if part not in suffixes]
    name = " ".join(filter(None, [*first, last]))
    name = _INITIAL.sub(lambda initial: f"{initial[1]}. " if initial[1].isupper() else initial[0], name)
    return re.sub(r" ([JS]r)$", r" \1.", " ".join([name, *suffixes]))


@lru_cache(maxsize=1 << 12)
def _venue_name(outlet: str) -> str:
    """Returns a venue's name without year, ordinal or volume, so that its editions share it."""
    name = " ".join(_EDITION.sub("", outlet).split())
    return re.sub(r" ?\( ?\)| (?=[,:)])", "", name).strip(" ,:-") or outlet


def _doi_key(text: str) -> str:
    found = _DOI.search(text) if "10." in text else None
    return f"doi:{found[1].lower()}" if found else ""
