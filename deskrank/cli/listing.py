"""Prints results: as text for people, as path:line:text for editors, or as JSON."""

import sys
from collections.abc import Iterable, Iterator

from deskrank import Composition, Excerpt, Hit, Results
from deskrank.cli.terminal import ACCENT, BOLD, DIM, MARK, PATH, Piece, Terminal, cells, warn
from deskrank.export import outline, replies

_LONGEST_VALUE = 300  # characters of one field of a card
_WIDEST_LABEL = 24


def print_results(results: Results, format: str) -> int:
    """Returns the exit status."""
    if format == "json":
        print(replies.encode(replies.results(results)))
    else:
        lines = _editor_lines(results) if format == "lines" else Listing().answers(results)
        sys.stdout.writelines(f"{line}\n" for line in lines)
        sys.stdout.flush()
        print_notes(results)
    return 0 if results.hits or results.total else 1


def print_notes(results: Results) -> None:
    if not results.hits and not results.total and not results.notes:
        hint = " Try fewer words or filters, or see what is indexed: deskrank status"
        warn("no hits." + hint * (not results.suggestion))
    elif results.total is not None:
        warn(f"{len(results.hits):,} of {outline.counted(results.total, 'object')}")
    changes = outline.feedback(results.reformulation) if results.reformulation else []
    for note in *results.notes, *changes:
        warn(note)
    if results.suggestion:
        warn(f"did you mean: {results.suggestion}")


def _editor_lines(results: Results) -> Iterator[str]:
    """A passage whose line is not known is given line 1, so that every row has the same three parts."""
    for hit in (hit for answer in results.hits for hit in outline.members(answer)):
        for excerpt in hit.summary or [Excerpt(text=hit.title)]:
            yield outline.safe(f"{hit.path or hit.id}:{excerpt.line or 1}:{excerpt.text}")


class Listing:
    """Answers as lines of text for standard output."""

    def __init__(self) -> None:
        self._terminal = Terminal(sys.stdout)

    def answers(self, results: Results) -> Iterator[str]:
        digits = len(str(len(results.hits)))
        for number, answer in enumerate(results.hits, 1):
            lead, margin = f"{number:>{digits}}. ", " " * (digits + 2)
            if isinstance(answer, Composition):
                yield from self._tree(answer, lead, margin)
            elif results.mode == "rank":
                yield f"{self._terminal.paint(lead, DIM)}{answer.score:<10.3g}{self._title(answer)}"
                yield f"{margin}{'':10}{self._source(answer)}"
                continue
            else:
                yield self._terminal.paint(lead, DIM) + self._title(answer)
                yield from self._details(answer, margin)
            if number < len(results.hits):
                yield ""

    def hit(self, hit: Hit) -> Iterator[str]:
        yield self._title(hit)
        yield from self._details(hit, "")

    def _tree(self, composition: Composition, lead: str, margin: str) -> Iterator[str]:
        paint = self._terminal.paint
        for number, row in enumerate(outline.tree_rows(composition)):
            if row.parent is not None:
                start = paint(margin + row.prefix, DIM) + paint(f"{row.label} ", ACCENT)
            else:
                start = paint(f"{'+ ':>{len(lead)}}" if number else lead, DIM)
            yield start + self._title(row.hit)
            yield from self._details(row.hit, margin + row.indent, with_neighbours=False)

    def _title(self, hit: Hit) -> str:
        paint = self._terminal.paint
        remarks = " · ".join(outline.remarks(hit))
        return f"{paint(outline.title(hit), BOLD)}  {paint(remarks, MARK if hit.offline else DIM)}".rstrip()

    def _source(self, hit: Hit) -> str:
        return self._terminal.link(self._terminal.paint(outline.short_path(hit.id), PATH), outline.url(hit))

    def _details(self, hit: Hit, margin: str, *, with_neighbours: bool = True) -> Iterator[str]:
        paint = self._terminal.paint
        yield paint(margin, DIM) + self._source(hit)
        rows: list[tuple[str, str | None, Iterable[Piece]]] = [
            (label, None, [(outline.clipped(value, _LONGEST_VALUE), "")])
            for label, value in outline.card(hit, with_neighbours=with_neighbours)
        ]
        heading = hit.title
        for excerpt in outline.passages(hit):
            if excerpt.heading not in ("", heading, hit.title):
                rows.append(("", None, [(outline.safe(excerpt.heading), ACCENT)]))
            is_heading = excerpt.kind == "heading"
            heading = excerpt.text if is_heading else excerpt.heading
            pieces = [
                (text.replace("\t", "    "), MARK if marked else ACCENT * is_heading)
                for text, marked in outline.segments(excerpt)
            ]
            rows.append((outline.place(excerpt), outline.url(hit, excerpt), pieces))
        yield from self._columns(rows, margin)

    def _columns(self, rows: list[tuple[str, str | None, Iterable[Piece]]], margin: str) -> Iterator[str]:
        """Each row is a label, the address that it links to, and the text beside it."""
        terminal = self._terminal
        labels = [outline.clipped(label, _WIDEST_LABEL) for label, _, _ in rows]
        width = max((cells(label) + 2 for label in labels if label), default=0)
        for label, (_, url, pieces) in zip(labels, rows, strict=True):
            start = terminal.link(terminal.paint(label, DIM), url) + " " * (width - cells(label))
            for line in terminal.wrap(pieces, len(margin) + width):
                yield (terminal.paint(margin, DIM) + start + line).rstrip()
                start = " " * width
