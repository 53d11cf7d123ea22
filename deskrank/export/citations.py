"""How a paper and a message are credited."""

import re

from deskrank.results import Excerpt, Hit

_VENUE_FIELDS = ("venue", "journal", "journaltitle", "booktitle", "conference", "school", "institution")
_SURNAME = re.compile(
    r"(?:(?<= )[a-z]+ )*\S+(?=(?: [JS]r\.| II| III| IV| \d{4})?$)"
)  # DBLP numbers namesakes


def citation(hit: Hit, quoted: Excerpt | None = None) -> str:
    """Returns a citation such as "Yu and Shi (2012, p. 4)" for a paper, and nothing for other hits."""
    if not is_paper(hit):
        return ""
    surnames = list(map(surname, authors(hit)))
    page = f", p. {quoted.label or quoted.page}" if quoted and quoted.page else ""
    who = f"{surnames[0]} et al." if len(surnames) > 2 or "others" in surnames else " and ".join(surnames)
    return f"{who or 'Anonymous'} ({year(hit) or 'no date'}{page})"


def is_paper(hit: Hit) -> bool:
    """An entry that an earlier release collected has only its type to show for it."""
    return hit.is_paper or hit.type == "paper"


def year(hit: Hit) -> str:
    """Returns a paper's year, if it states one. The date of its file would mislead."""
    is_stated = dict(hit.fields).keys() & {"year", "date"}
    return hit.date[:4] if hit.date and is_stated else ""


def surname(name: str) -> str:
    found = _SURNAME.search(name)
    return found[0] if found else name


def reference(hit: Hit) -> str:
    """Returns what a reference gives beside a paper's title and year: authors, venue, publisher, DOI."""
    if not is_paper(hit):
        return ""
    fields = {name.lower(): value for name, value in hit.fields}
    venue = next(filter(None, map(fields.get, _VENUE_FIELDS)), "")
    doi = f"doi:{fields['doi']}" if fields.get("doi") else ""
    parts = ", ".join(authors(hit)), venue, fields.get("publisher", ""), doi
    return ". ".join(part.rstrip(".") for part in parts if part)


def sender(hit: Hit) -> str:
    """Returns the name or else the address of a message's sender, and nothing for other hits."""
    written = dict(hit.fields).get("From", "") if hit.type == "message" else ""
    return written.partition(" <")[0]


def authors(hit: Hit) -> list[str]:
    named = [value.strip() for name, value in hit.fields if name == "author"]
    return named or [other.title for other in hit.neighbours if other.object_type == "author"]
