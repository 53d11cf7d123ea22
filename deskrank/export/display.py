"""Answers laid out as plain text, for the command line, the UI and the exports alike.

All text that comes out of here has been through `safe`.
"""

import math
import os
import re
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from urllib.parse import quote

from deskrank.export.citations import citation, sender
from deskrank.export.plain_text import clipped, counted, safe
from deskrank.results import Composition, Excerpt, Hit, Neighbour, Place, Reformulation, Results

Spot = Excerpt | Place  # somewhere in a document

_WORD = re.compile(r"\w+")
_TEXT_FRAGMENT = ":~:"
_LONGEST_VALUE = 300  # characters of one row of a card
_TELLING_FIELDS = 4  # of a card in a list, unless more than these match
_NAME_PART = re.compile(r"[A-Z]?[^\W_A-Z]+|[A-Z]+(?![a-z])")  # as in BillingCity or billing_city
# The name of a field that only a program needs:
_KEY_NAME = re.compile(r"(?:^|[\W_])(?i:id|key|uuid|guid|entrytype)$|[a-z]I[dD]$")
# Any other type is its fields, a date among them.
_READ_AS_TEXT = ("document", "message", "conversation")
PATH_STEP = " › "  # between the headings of a section
_LEADERS = {"author": "Authors", "person": "People", "tag": "Tags", "venue": "Venues"}
_HEADINGS = {
    "composed": "Composed pages",
    "trees": "Connections",
    "pipeline": "Pipeline",
    "grep": "Matches",
    "digest": "Digest",
    "rank": "Most authoritative",
    "similar": "Similar to",
    "about": "About",
    "paper": "Citations in and out",
    "recent": "Recent documents",
    "cited-by": "Citations of",
    "missing": "Often cited, and missing",
    "collection": "Collection",
}


class Mark(IntEnum):
    """Why a piece of text stands out. Where two reasons meet, the greater counts."""

    NONE = 0
    WORD = 1  # of the query
    VALUE = 2  # that a question asks for


Segment = tuple[str, Mark]


def segments(excerpt: Excerpt) -> Iterator[Segment]:
    """Yields the excerpt's text in pieces, each with its mark. Only code keeps its lines."""
    text = safe(excerpt.text, multiline=excerpt.kind == "code")
    marks = bytearray(len(text))
    for mark, spans in (Mark.WORD, excerpt.highlights), (Mark.VALUE, excerpt.values):
        for start, end in spans:
            marks[start:end] = bytes([mark]) * len(text[start:end])
    for run in re.finditer(rb"\0+|\x01+|\x02+", marks):
        yield text[run.start() : run.end()], Mark(marks[run.start()])


def place(spot: Spot) -> str:
    """Names a place, such as "page 9 (printed 3)" or "line 14". It is empty if only words can find it."""
    if spot.page:
        is_plain = spot.label in (None, str(spot.page))
        return f"page {spot.page}" if is_plain else safe(f"page {spot.page} (printed {spot.label})")
    if spot.label:
        return safe(spot.label)
    if spot.line:
        return f"line {spot.line}"
    if spot.anchor and not spot.anchor.startswith(_TEXT_FRAGMENT):
        return f"#{safe(spot.anchor)}"
    return ""


def source(hit: Hit, excerpt: Excerpt) -> str:
    """Returns what a report calls the link from a passage to its file."""
    return safe(citation(hit, excerpt)) or place(excerpt) or "source"


def url(hit: Hit, spot: Spot | None = None) -> str | None:
    """Returns the file: URL of a spot in a hit or of its section, or None if files share the object."""
    return file_url(hit.path, spot or hit.section) if hit.path else None


def file_url(path: str, spot: Spot | None = None) -> str:
    address = Path(os.path.abspath(path)).as_uri()
    if spot and spot.page:
        return f"{address}#page={spot.page}"
    if spot and spot.anchor:
        return f"{address}#{quote(spot.anchor, safe='%:~=', errors='replace')}"
    return address


def title(hit: Hit) -> str:
    return safe(hit.title.strip() or os.path.basename(hit.id) or hit.id)


def remarks(hit: Hit) -> list[str]:
    """Returns what is worth saying beside a hit's title: what it is, or who wrote it, and when."""
    kind = citation(hit) or sender(hit) or (hit.type if hit.type != "document" else "")
    date = hit.date if hit.type in _READ_AS_TEXT and not hit.is_paper else None
    return [safe(remark) for remark in (kind, date) if remark]


def findings(hit: Hit) -> list[str]:
    """Returns how a hit came to be listed, and what is folded into it."""
    said = [
        "by meaning" if hit.by_meaning else "",
        "by links alone" if hit.by_links else "",
        f"adds: {', '.join(hit.adds)}" if hit.adds else "",
        f"+{len(hit.copies):,} {'copy' if len(hit.copies) == 1 else 'copies'}" if hit.copies else "",
        f"+{len(hit.thread):,} in thread" if hit.thread else "",
    ]
    return [safe(finding) for finding in said if finding]


def warning(hit: Hit) -> str:
    """Returns why the file may not be as the hit says."""
    return "offline" if hit.offline else "stale" if hit.stale else ""


def leaders(results: Results) -> dict[str, list[Hit]]:
    """Returns the leading authors, people, tags and venues, under those words."""
    groups: dict[str, list[Hit]] = {}
    common = "Appears with" if results.mode == "about" else "People" if results.question == "who" else ""
    for hit in results.leaders:
        groups.setdefault(common or _LEADERS.get(hit.type) or safe(hit.type), []).append(hit)
    return groups


def answers(results: Results) -> tuple[Hit | Composition, ...]:
    """Returns the hits, after their subject or any composed page that is better than them all."""
    first = results.subject or results.composed
    return (first, *results.hits) if first else results.hits


def heading(results: Results) -> str:
    """Returns what kind of answers these are."""
    return _HEADINGS.get(results.mode, "Search")


def members(answer: Hit | Composition) -> tuple[Hit, ...]:
    return (answer,) if isinstance(answer, Hit) else answer.members


def card_neighbours(hit: Hit) -> list[Neighbour]:
    """Returns the neighbours that a card shows. For a message, those are only its attachments."""
    lists_people = hit.type in ("message", "conversation")
    return [other for other in hit.neighbours if not lists_people or other.type == "attachment"]


def card(hit: Hit, *, with_neighbours: bool = True, query: str | None = None) -> list[tuple[str, str]]:
    """Returns an object's fields and neighbours as labels and values. A document has no card.

    In a list of answers to a `query`, a long card keeps its few telling fields, and counts the rest.
    """
    if hit.type == "document":
        return []
    fields: dict[str, list[str]] = {}
    for name, value in hit.fields:
        if value and value != hit.title:
            fields.setdefault(name, []).append(value)
    rows = dict(fields) if query is None else _telling(hit, fields, query)
    for neighbour in card_neighbours(hit) if with_neighbours else ():
        if neighbour.title not in fields.get(neighbour.type, ()):
            label = f"{'→' if neighbour.outgoing else '←'} {neighbour.type}"
            rows.setdefault(label, []).append(neighbour.title or neighbour.id)
    return [(safe(label), safe(clipped("; ".join(values), _LONGEST_VALUE))) for label, values in rows.items()]


def _telling(hit: Hit, fields: dict[str, list[str]], query: str) -> dict[str, list[str]]:
    """Keeps the fields that the query matches or names, and then others that say something new.

    Those are the first few and the last, which is where a table has its total or its remarks.
    """
    typed, in_title = set(_WORD.findall(query.casefold())), set(_WORD.findall(hit.title))

    def is_asked_for(name: str, value: str) -> bool:
        is_named = not typed.isdisjoint(word.casefold() for word in _NAME_PART.findall(name))
        return is_named or any(mark for _, mark in card_segments(hit, value))

    texts = {name: " ".join(values) for name, values in fields.items()}
    new = [name for name, text in texts.items() if not in_title.issuperset(_WORD.findall(text))]
    asked = [name for name in new if is_asked_for(name, texts[name])]
    others = [name for name in new if name not in asked and not _KEY_NAME.search(name)]
    ranked = [*others[:1], *others[1:][-1:], *others[1:-1]]
    kept = {*asked, *ranked[: max(_TELLING_FIELDS - len(asked), 0)]}
    if len(fields) <= max(len(kept), _TELLING_FIELDS) + 1:  # The count would take a line too.
        return dict(fields)
    more = {"…": [counted(len(fields) - len(kept), "more field")]}
    return {name: values for name, values in fields.items() if name in kept} | more


def card_segments(hit: Hit, value: str) -> list[Segment]:
    """Returns the `segments` of a value on the hit's card, with what the summary highlights."""
    words = {text: mark for excerpt in hit.summary for text, mark in segments(excerpt) if mark}
    choices = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    pieces = re.split(rf"(?<![a-zA-Z\d])({choices})(?![a-z\d])", value) if words else [value]
    return [(text, words[text] if number % 2 else Mark.NONE) for number, text in enumerate(pieces) if text]


def passages(hit: Hit, shown: str | None = None) -> list[Excerpt]:
    """Returns the summary, less what the title says already, and the card or what is `shown` in its place."""
    if hit.type in _READ_AS_TEXT:
        people = f"From: {dict(hit.fields).get('From')}"  # starts the passage that repeats a message's fields
        return [e for e in hit.summary if e.note or (e.text != hit.title and not e.text.startswith(people))]
    if shown is None:
        shown = " ".join(value for _, value in card(hit))
    said = set(_WORD.findall(f"{hit.title} {shown}"))
    return [e for e in hit.summary if e.note or not said.issuperset(_WORD.findall(e.text))]


def is_nested(hit: Hit) -> bool:
    """Returns whether the summary is a tree of passages, shown as nested bullets (thesis, figure 16)."""
    return any(excerpt.depth for excerpt in hit.summary)


def sections(hit: Hit, shown: str | None = None) -> Iterator[tuple[str, Excerpt]]:
    """Yields the `passages`, each with the heading that it stands under if that is yet to be shown.

    In the hit's own section, that is the whole path of headings.
    """
    if is_nested(hit):  # whose order and depths are the tree's
        yield from (("", excerpt) for excerpt in hit.summary)
        return
    path = hit.section.heading.split(PATH_STEP) if hit.section else []
    excerpts, last, current = passages(hit, shown), "", ""
    for excerpt in excerpts:
        if excerpt.kind != "heading":
            current = excerpt.heading or current
        elif excerpt is not excerpts[-1] and not excerpt.note:
            current = excerpt.text
            continue
        heading = PATH_STEP.join(path[: path.index(current) + 1]) if current in path else current
        is_said = heading in (last, hit.title) or excerpt.kind == "heading"
        yield "" if is_said else safe(heading), excerpt
        last = heading


def notes(results: Results) -> list[str]:
    """Returns what a reader should know about these answers as a whole."""
    said = list(map(safe, results.notes))
    if results.total is not None and results.total > len(results.hits):
        said.append(f"These are the first {len(results.hits):,} of {counted(results.total, 'object')}.")
    if results.reformulation:
        said += feedback(results.reformulation)
    if results.refinements:
        said.append(safe(f"To narrow the query, add: {', '.join(results.refinements)}"))
    if results.suggestion:
        said.append(f"Did you mean: {safe(results.suggestion)}")
    if any(hit.stale for answer in results.hits for hit in members(answer)):
        said.append("A stale hit's file has changed or gone since it was read.")
    return said


def feedback(changes: Reformulation) -> list[str]:
    """Returns what a round of feedback changed, in up to three sentences."""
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
