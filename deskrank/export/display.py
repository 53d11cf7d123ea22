"""Answers laid out as plain text, for the command line, the UI and the exports alike.

All text that comes out of here has been through `safe`.
"""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from deskrank.results import Composition, Excerpt, Hit, Reformulation, Results

_HARMFUL = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"  # slow to compile
_WORD = re.compile(r"\w+")
_TEXT_FRAGMENT = ":~:"
_LONGEST_VALUE = 300  # characters of one row of a card
_READ_AS_TEXT = ("document", "message")  # any other type is its fields, a date among them
_HEADINGS = {
    "composed": "Composed pages",
    "trees": "Connections",
    "pipeline": "Pipeline",
    "digest": "Digest",
    "rank": "Most authoritative",
    "similar": "Similar to",
    "collection": "Collection",
}


def safe(text: str, *, multiline: bool = False) -> str:
    """Harmless in a terminal and in any UTF-8 file. Its length is kept, so highlights stay in place."""

    def harmless(match: re.Match[str]) -> str:
        character = match[0]
        if character.isspace():
            return character if multiline and character in "\n\t" else " "
        return "\u200b" if "\u202a" <= character <= "\u2069" else "\ufffd"

    return text if text.isprintable() else re.sub(_HARMFUL, harmless, text)


def segments(excerpt: Excerpt) -> Iterator[tuple[str, bool]]:
    """The excerpt's text in pieces, each with whether it is highlighted. Only code keeps its lines."""
    text, at = safe(excerpt.text, multiline=excerpt.kind == "code"), 0
    for start, end in excerpt.highlights:
        if start > at:
            yield text[at:start], False
        if end > at:
            yield text[max(start, at) : end], True
            at = end
    if text[at:]:
        yield text[at:], False


def place(excerpt: Excerpt) -> str:
    """Such as "page 3", "line 14" or "#usage". Empty if all it has is its own words to be found by."""
    if excerpt.page:
        return f"page {excerpt.page}"
    if excerpt.line:
        return f"line {excerpt.line}"
    if excerpt.anchor and not excerpt.anchor.startswith(_TEXT_FRAGMENT):
        return f"#{safe(excerpt.anchor)}"
    return ""


def url(hit: Hit, excerpt: Excerpt | None = None) -> str | None:
    """The file: URL of a hit, or of one excerpt of it. None for an object that files share."""
    return file_url(hit.path, excerpt) if hit.path else None


def file_url(path: str, excerpt: Excerpt | None = None) -> str:
    address = Path(os.path.abspath(path)).as_uri()
    if excerpt and excerpt.page:
        return f"{address}#page={excerpt.page}"
    if excerpt and excerpt.anchor:
        return f"{address}#{quote(excerpt.anchor, safe='%:~=', errors='replace')}"
    return address


def short_path(path: str) -> str:
    """With ~ for the home folder."""
    home = os.path.expanduser("~")
    return safe(f"~{path[len(home) :]}" if path.startswith(home + os.sep) else path)


def title(hit: Hit) -> str:
    return safe(hit.title.strip() or os.path.basename(hit.id) or hit.id)


def remarks(hit: Hit) -> list[str]:
    """What is worth saying beside a hit's title."""
    date = hit.date if hit.type in _READ_AS_TEXT else None
    said = [hit.type if hit.type != "document" else None, date, "offline" if hit.offline else None]
    return [safe(remark) for remark in said if remark]


def heading(results: Results) -> str:
    """What kind of answers these are."""
    return _HEADINGS.get(results.mode, "Search")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def cells(text: str) -> int:
    """How many columns the text takes."""
    from rich.cells import cell_len

    return cell_len(text)


def clipped(text: str, width: int) -> str:
    """At most this many columns, with an ellipsis if it was longer."""
    from rich.cells import set_cell_size

    return text if cells(text) <= width else set_cell_size(text, width - 1).rstrip() + "…"


def members(answer: Hit | Composition) -> tuple[Hit, ...]:
    return (answer,) if isinstance(answer, Hit) else answer.members


def card(hit: Hit, *, with_neighbours: bool = True) -> list[tuple[str, str]]:
    """An object's fields and then its neighbours, as labels and values. Empty for a document."""
    if hit.type == "document":
        return []
    rows: dict[str, list[str]] = {}
    for name, value in hit.fields:
        if value and value != hit.title:
            rows.setdefault(name, []).append(value)
    for neighbour in hit.neighbours if with_neighbours else ():
        if neighbour.title not in rows.get(neighbour.type, ()):
            label = f"{'→' if neighbour.outgoing else '←'} {neighbour.type}"
            rows.setdefault(label, []).append(neighbour.title or neighbour.id)
    return [(safe(label), safe(clipped("; ".join(values), _LONGEST_VALUE))) for label, values in rows.items()]


def card_segments(hit: Hit, value: str) -> list[tuple[str, bool]]:
    """Like `segments`, for a value on the hit's card: what the summary highlights is highlighted here too."""
    words = {text for excerpt in hit.summary for text, marked in segments(excerpt) if marked}
    choices = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    pieces = re.split(rf"(?<![a-zA-Z\d])({choices})(?![a-z\d])", value) if words else [value]
    return [(text, number % 2 == 1) for number, text in enumerate(pieces) if text]


def passages(hit: Hit) -> list[Excerpt]:
    """The summary, less what the title and the card say already."""
    if hit.type in _READ_AS_TEXT:
        return [excerpt for excerpt in hit.summary if excerpt.text != hit.title]
    said = set(_WORD.findall(" ".join([hit.title, *(value for _, value in card(hit))])))
    return [excerpt for excerpt in hit.summary if not said.issuperset(_WORD.findall(excerpt.text))]


def sections(hit: Hit) -> Iterator[tuple[str, Excerpt]]:
    """The `passages`, each with the heading that it stands under if that is yet to be shown."""
    last = ""
    for excerpt in passages(hit):
        yield "" if excerpt.heading in (last, hit.title) else safe(excerpt.heading), excerpt
        last = excerpt.text if excerpt.kind == "heading" else excerpt.heading


def notes(results: Results) -> list[str]:
    """What a reader should know about these answers as a whole."""
    said = list(map(safe, results.notes))
    if results.total is not None and results.total > len(results.hits):
        said.append(f"These are the first {len(results.hits):,} of {counted(results.total, 'object')}.")
    if results.reformulation:
        said += feedback(results.reformulation)
    if results.suggestion:
        said.append(f"Did you mean: {safe(results.suggestion)}")
    return said


def feedback(changes: Reformulation) -> list[str]:
    """What a round of feedback changed, in up to three sentences."""
    greatest = sorted(changes.rates.items(), key=lambda item: -math.dist(*item[1]))
    rates = [rate_change(link, before, after) for link, (before, after) in greatest]
    sentences = [
        f"Feedback added: {_first(list(changes.words), 12)}." if changes.words else "",
        f"Rates changed (forward/backward): {_first(rates, 3)}." if rates else "",
        f"The first ten moved by {changes.distance:.2f}, on a scale from 0 to 2.",
    ]
    return [safe(sentence) for sentence in sentences if sentence]


def rate_change(link: str, before: tuple[float, float], after: tuple[float, float]) -> str:
    return f"{link} {before[0]:.2f}/{before[1]:.2f} → {after[0]:.2f}/{after[1]:.2f}"


def _first(items: list[str], count: int) -> str:
    shown = ", ".join(items[:count])
    return f"{shown} and {len(items) - count} more" if len(items) > count else shown
