"""The papers among some results, as BibTeX."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count

from deskrank.errors import BadRequest
from deskrank.export import display
from deskrank.export.citations import authors, is_paper, surname, year
from deskrank.export.plain_text import safe
from deskrank.results import Hit, Results

_ESCAPES = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
# BibTeX counts a brace even after a backslash.
_ESCAPES |= {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", **{mark: f"\\{mark}" for mark in "&%$#_"}}
_VERBATIM = ("doi", "url", "ee", "eprint", "file")
_NOT_COPIED = ("author", "title", "year", "key", "entrytype", "crossref")
_CAPITALS = re.compile(r"(?<![\w\\])\w+[A-Z]\w*")  # which a style must not put in lower case


def papers(results: Results) -> list[Hit]:
    """Returns each paper once, though both its file and its entry may be among the answers."""
    hits = (hit for answer in display.answers(results) for hit in display.members(answer))
    found: dict[str, Hit] = {}
    for hit in hits:
        if is_paper(hit):
            found.setdefault(hit.entry or hit.id, hit)
    return list(found.values())


def bibtex(results: Results) -> str:
    if not (hits := papers(results)):
        raise BadRequest(
            "none of the answers is a paper. Add type:paper to the query, or choose another format"
        )
    taken: set[str] = set()
    return "\n".join(_entry(hit, _new_key(hit, taken)) for hit in hits)


def _new_key(hit: Hit, taken: set[str]) -> str:
    """Returns the paper's own key, or one such as lamport1998. No two are the same."""
    made = "".join([*map(surname, authors(hit)[:1]), year(hit)]).lower()
    key = (
        dict(hit.fields).get("key") or unicodedata.normalize("NFKD", made).encode("ascii", "ignore").decode()
    )
    key = re.sub(r"""[\s,{}()\\#%~"'=]""", "", safe(key)) or "paper"
    key = next(one for n in count(1) if (one := key if n == 1 else f"{key}-{n}").lower() not in taken)
    taken.add(key.lower())
    return key


def _entry(hit: Hit, key: str) -> str:
    fields = dict(hit.fields)
    usual = "article" if "journal" in fields else "inproceedings" if "booktitle" in fields else "misc"
    kind = re.sub(r"\W", "", fields.get("entrytype", "")) or usual
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in _fields(hit) if value)
    return f"@{kind}{{{key},\n{lines}}}\n"


def _fields(hit: Hit) -> Iterator[tuple[str, str]]:
    yield "author", " and ".join(map(_name, authors(hit)))
    yield "title", _CAPITALS.sub(r"{\g<0>}", _escaped(hit.title))
    yield "year", year(hit)
    file = {"file": hit.id} if hit.type == "document" and hit.id == hit.path else {}
    for name, value in (dict(hit.fields) | file).items():
        if name not in _NOT_COPIED and re.fullmatch(r"[a-z][\w-]*", name):
            yield name, re.sub(r"[{}]", "", safe(value)) if name in _VERBATIM else _escaped(value)


def _name(name: str) -> str:
    """Protects the name of a body, and puts a suffix where BibTeX looks for it."""
    if re.search(r",|\band\b", name):
        return f"{{{_escaped(name)}}}"
    first, last, suffix = name.rpartition(surname(name))
    return _escaped(f"{last},{suffix}, {first.strip()}" if suffix else name)


def _escaped(text: str) -> str:
    return safe(text).translate(str.maketrans(_ESCAPES))
