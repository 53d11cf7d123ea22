"""How a paper and a message are credited."""

import re

from deskrank.results import Hit

_VENUE_FIELDS = ("venue", "journal", "journaltitle", "booktitle", "conference", "school", "institution")
_SURNAME = re.compile(
    r"(?:(?<= )[a-z]+ )*\S+(?=(?: [JS]r\.| II| III| IV| \d{4})?$)"
)  # DBLP numbers namesakes


def citation(hit: Hit) -> str:
    """Returns a citation such as "Yu and Shi (2012)" for a paper, and nothing for other hits."""
    if hit.type != "paper":
        return ""
    surnames = [found[0] for name in _authors(hit) if (found := _SURNAME.search(name))]
    who = f"{surnames[0]} et al." if len(surnames) > 2 else " and ".join(surnames)
    return f"{who or 'Anonymous'} ({hit.date[:4] if hit.date else 'no date'})"


def reference(hit: Hit) -> str:
    """Returns what a reference gives beside a paper's title and year: authors, venue, publisher, DOI."""
    if hit.type != "paper":
        return ""
    fields = {name.lower(): value for name, value in hit.fields}
    venue = next(filter(None, map(fields.get, _VENUE_FIELDS)), "")
    doi = f"doi:{fields['doi']}" if fields.get("doi") else ""
    parts = ", ".join(_authors(hit)), venue, fields.get("publisher", ""), doi
    return ". ".join(part.rstrip(".") for part in parts if part)


def sender(hit: Hit) -> str:
    """Returns the name or else the address of a message's sender, and nothing for other hits."""
    written = dict(hit.fields).get("From", "") if hit.type == "message" else ""
    return written.partition(" <")[0]


def _authors(hit: Hit) -> list[str]:
    named = [value.strip() for name, value in hit.fields if name == "author"]
    return named or [other.title for other in hit.neighbours if other.object_type == "author"]
