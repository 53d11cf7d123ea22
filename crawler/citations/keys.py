"""Derives the keys by which a reference, a bibliography's entry and a paper's own file find each other.

An entry goes by these keys as they are, and a file by their `full_text` form.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from crawler.model import Link, Reference, Via
from crawler.patterns import lazy_pattern

FULL_TEXT = "full-text:"

_DOI = lazy_pattern(r"\b10\.\d{4,9}/[^\s\"<>]*[^\s\"<>.,;:)\]]")
_ARXIV = lazy_pattern(
    r"(?i)(?:arxiv(?:\.org/\w+/|[:. ]+)|\babs/)(\d{4}\.\d{4,5}|[a-z-]+(?:\.[a-z]{2})?/\d{7})(?!\d)"
)
_NOT_IN_KEY = lazy_pattern(r"^(?:the|an?) |\([^()]*\)\W*$|[\W_]")  # as "(Extended Version)" is not
_SUBTITLE = lazy_pattern(r": | [–—-] ")
_SUFFIX = lazy_pattern(r",? (?:[JS]r\.?|II|III|IV|\d{4})$")  # DBLP numbers namesakes
_MIN_UNIQUE_LETTERS = 25  # Many works share a shorter title, so there the first author must agree too.


def doi_in(text: str) -> str:
    found = _DOI.search(text) if "10." in text else None
    return found[0] if found else ""


def arxiv_id_in(text: str) -> str:
    found = _ARXIV.search(text)
    return found[1] if found else ""


def identifier_keys(text: str) -> list[str]:
    """Returns the keys of the first DOI and the first arXiv id in a text."""
    found = {"doi": doi_in(text), "arxiv": arxiv_id_in(text)}
    return [f"{scheme}:{value.lower()}" for scheme, value in found.items() if value]


def title_key(title: str, surname: str) -> str:
    """Returns a key that ignores case, accents, spacing and punctuation. A vague title may have none."""
    letters = squashed(title)
    if len(letters) >= _MIN_UNIQUE_LETTERS:
        return f"title:{letters}"
    return f"title:{letters}/{squashed(surname)}" if letters and surname else ""


def title_keys(titles: Iterable[str], surname: str) -> list[str]:
    """Returns the keys of titles, and then of the same without a subtitle, which a page may set apart."""
    titles = [*(whole := list(titles)), *(_SUBTITLE.split(title)[0] for title in whole)]
    return list(dict.fromkeys(filter(None, (title_key(title, surname) for title in titles))))


def reference_key(reference: Reference) -> str:
    """Returns the key that most references to the same work share."""
    return title_key(reference.title, reference.surname) or reference.keys[0]


def page_key(surname: str, volume: str, page: str) -> str:
    """Returns a key for the styles that print no title, as is usual in physics."""
    return f"page:{squashed(surname)}/{volume}/{page.lower()}"


def work_keys(title: str, fields: Sequence[tuple[str, str]]) -> list[str]:
    """Returns the keys of a paper whose fields have BibTeX's names."""
    values = dict(reversed(fields))
    surname = first_surname(values)
    keys = identifier_keys(
        " ".join(values.get(name, "") for name in ("doi", "ee", "url", "key", "journal", "volume"))
        + f" arXiv:{values.get('eprint', '')}"
    )
    keys += filter(None, [title_key(title, surname)])
    if surname and "volume" in values and (page := re.match(r"\w+", values.get("pages", ""))):
        keys.append(page_key(surname, values["volume"], page[0]))
    return keys


def first_surname(fields: Mapping[str, str]) -> str:
    """Returns the last word of the `author` field, without a suffix such as "Jr."."""
    return _SUFFIX.sub("", fields.get("author", "")).rpartition(" ")[2]


def full_text(key: str) -> str:
    return FULL_TEXT + key


def first_of(keys: Sequence[str], link_type: str) -> list[Link]:
    """Returns a link to whatever has the first of the keys that anything has, or no link for no keys."""
    return [Link(keys[0], Via.KEY, link_type, fallbacks=tuple(keys[1:]))] if keys else []


def squashed(text: str) -> str:
    """Returns a title's letters and digits, in lower case and without accents or an opening article."""
    return _NOT_IN_KEY.sub("", unicodedata.normalize("NFKD", text.strip()).casefold())
