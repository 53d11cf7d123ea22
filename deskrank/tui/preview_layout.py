"""Lays out a window on a document, or a composed page, as the entries of the preview."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import NamedTuple

from textual.content import Content

from deskrank import Composition, Excerpt, Hit, Reading
from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.plain_text import clipped
from deskrank.tui.text import ACCENT, MUTED, TITLE, button, highlighted, lines, plain

_PIECE_CHARS, _PIECE_LINES = 600, 8  # so that the cursor's piece fits on a small screen
_MOST_PIECES = 40  # of one passage
_CELL_BREAK, _COLUMN_RULE = " | ", " │ "
_NARROWEST_COLUMN = 6
_FIELD_CHARS = 2000
_ASIDES = ("quote", "boilerplate")


class PreviewEntry(NamedTuple):
    content: Content
    hit: Hit
    passage: Excerpt | None = None
    spaced: bool = True  # a blank line follows


def document(reading: Reading, width: int, *, from_start: bool) -> list[PreviewEntry]:
    """Lays out a document. A card comes first, and stands for the passages that only repeat a field."""
    hit = reading.hit
    has_card = from_start and hit.type != "document"
    passages = _body(hit, reading.passages) if has_card else reading.passages
    return [*(_card(hit, reading.passages, width) if has_card else ()), *_passages(hit, passages, width)]


def composed(composition: Composition, width: int) -> list[PreviewEntry]:
    rows, entries = tree_rows(composition), []
    for row in rows:
        heading = [plain(f" {display.title(row.hit)} ", f"{TITLE} on $primary 20%")]
        if row.parent is not None:
            way = "→" if row.label.startswith("←") else "←"
            parent = display.title(rows[row.parent].hit)
            heading.append(plain(f"{row.label.strip('←→ ')} {way} {parent}", f"italic {MUTED}"))
        fields = [(name, plain(value)) for name, value in display.card(row.hit, with_neighbours=False)]
        entries.append(PreviewEntry(lines(*heading, *_labelled(fields, width)), row.hit))
        entries += _passages(row.hit, display.passages(row.hit), width)
    return entries


def messages(thread: Sequence[Reading], width: int) -> list[PreviewEntry]:
    """Lays out a thread's other messages, each under its sender and date, without what it quotes."""
    entries = []
    for reading in thread:
        hit = reading.hit
        entries.append(
            PreviewEntry(
                plain(f" {' · '.join(display.remarks(hit))} ", "bold on $foreground 12%"), hit, spaced=False
            )
        )
        entries += _passages(hit, [p for p in _body(hit, reading.passages) if p.kind not in _ASIDES], width)
        if reading.count > len(reading.passages):
            entries.append(PreviewEntry(button(plain("⋯ Read on", ACCENT), "visit", hit.id), hit))
    return entries


def _body(hit: Hit, passages: Sequence[Excerpt]) -> list[Excerpt]:
    """Returns the passages, less what the title or the card says already."""
    return display.passages(replace(hit, summary=tuple(passages)))


def _card(hit: Hit, passages: Sequence[Excerpt], width: int) -> Iterator[PreviewEntry]:
    by_text = {passage.text: passage for passage in passages}
    title = by_text.get(hit.title)
    heading = highlighted(title) if title else plain(display.title(hit))
    yield PreviewEntry(heading.stylize_before(TITLE), hit, title)
    rows, sources = [], []
    for name, value in display.card(hit, with_neighbours=False):
        passage = by_text.get(value) or by_text.get(f"{name}: {value}")
        rows.append(
            (name, highlighted(passage)[len(passage.text) - len(value) :] if passage else plain(value))
        )
        sources.append(passage)
    neighbours = display.card_neighbours(hit)
    ends = len(rows), len(rows) + len(neighbours)
    for other in neighbours:
        link = button(plain(other.title or other.id, ACCENT), "visit", other.id)
        rows.append((f"{'→' if other.outgoing else '←'} {other.type}", link))
    for number, (content, passage) in enumerate(zip_longest(_labelled(rows, width), sources), 1):
        yield PreviewEntry(content, hit, passage, number in ends)


def _labelled(rows: Sequence[tuple[str, Content]], width: int) -> list[Content]:
    """Lays out values in a column beside their labels."""
    indent = max(2, min(max((len(label) for label, _ in rows), default=0), width // 3))
    widths = [indent, max(2, width - indent - 2)]
    return [
        _row(
            [plain(clipped(label, indent), MUTED), value.truncate(_FIELD_CHARS, ellipsis=True)],
            widths,
            "  ",
        )
        for label, value in rows
    ]


def _passages(hit: Hit, passages: Sequence[Excerpt], width: int) -> Iterator[PreviewEntry]:
    for kind, run in groupby(passages, lambda passage: passage.kind):
        if kind == "row":
            rows = [piece for passage in run for piece in _pieces(passage)]
            for row, content in zip(rows, _table(rows, width), strict=True):
                yield PreviewEntry(content, hit, row, row is rows[-1])
            continue
        for passage in run:
            pieces = _pieces(passage)
            is_spaced = kind != "term" and (kind == "code" or not _is_label(passage, width))
            for piece in pieces:
                yield PreviewEntry(_block(piece, width), hit, piece, piece is pieces[-1] and is_spaced)
            if not passage.text.endswith(pieces[-1].text):
                yield PreviewEntry(plain("⋯ Only parts of this long passage are shown.", MUTED), hit)


def _is_label(passage: Excerpt, width: int) -> bool:
    """Tells a short line that is no sentence, as most of a form's are. No blank line need follow it."""
    return len(passage.text) <= width and not passage.text.endswith((".", "!", "?"))


def _block(passage: Excerpt, width: int) -> Content:
    text = highlighted(passage)
    if passage.kind == "code":
        rows = (
            row for line in text.split("\n", allow_blank=True) for row in line.expand_tabs(4).fold(width - 2)
        )
        return lines(*(plain("▏ ", MUTED) + row.stylize_before("$text-success") for row in rows))
    style = {"heading": f"{TITLE} underline", "term": "bold", "links": ACCENT}.get(passage.kind)
    style = MUTED if passage.kind in _ASIDES else style
    return text.stylize_before(style) if style else text


def _pieces(passage: Excerpt) -> list[Excerpt]:
    """Returns a long passage in pieces. Of a huge one, the first few and those with matches are kept."""
    text, pieces, start = passage.text, list[Excerpt](), 0
    is_huge = len(text) > _MOST_PIECES * _PIECE_CHARS
    while len(pieces) < _MOST_PIECES:
        end = _piece_end(text, start)
        lit, values = (
            tuple((max(a, start) - start, min(b, end) - start) for a, b in spans if a < end and b > start)
            for spans in (passage.highlights, passage.values)
        )
        line = passage.line and passage.line + text.count("\n", 0, start)
        pieces.append(replace(passage, text=text[start:end], highlights=lit, values=values, line=line))
        start = end + (text[end : end + 1] in (" ", "\n"))
        if is_huge and len(pieces) >= 3:
            match = next((a for a, _ in passage.highlights if a >= start), len(text))
            start = max(start, text.rfind("\n", 0, match) + 1, match - 80) if match < len(text) else match
        if start >= len(text):
            break
    return pieces


def _piece_end(text: str, start: int) -> int:
    stretch = "\n".join(text[start : start + _PIECE_CHARS].split("\n")[:_PIECE_LINES])
    if len(stretch) < _PIECE_CHARS or start + len(stretch) == len(text):
        return start + len(stretch)
    ends = (stretch.rfind(mark, _PIECE_CHARS // 2) + len(mark) - 1 for mark in ("\n", ". ", " "))
    return start + next((end for end in ends if end > 0), len(stretch))


def _table(rows: Sequence[Excerpt], width: int) -> list[Content]:
    """Lines up the columns, and wraps the widest. A table with too many for that runs on as text."""
    texts = [highlighted(row) for row in rows]
    table = [text.split(_CELL_BREAK, allow_blank=True) for text in texts]
    widths = [max(1, *(cell.cell_length for cell in column)) for column in _columns(table)]
    room = width - len(_COLUMN_RULE) * (len(widths) - 1)
    if sum(min(column, _NARROWEST_COLUMN) for column in widths) > room:
        return texts
    widest = next(most for most in range(room, 0, -1) if sum(min(w, most) for w in widths) <= room)
    widths = [min(column, widest) for column in widths]
    return [_row(cells, widths, _COLUMN_RULE) for cells in table]


def _row(cells: list[Content], widths: list[int], rule: str) -> Content:
    wrapped = [cell.wrap(width) for cell, width in zip(cells, widths, strict=False)]
    return lines(
        *(
            plain(rule, MUTED).join(
                part.rstrip().truncate(width, pad=True) for part, width in zip(line, widths, strict=False)
            )
            for line in _columns(wrapped)
        )
    )


def _columns(rows: list[list[Content]]) -> Iterator[tuple[Content, ...]]:
    return zip_longest(*rows, fillvalue=Content(""))
