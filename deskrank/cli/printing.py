"""Prints results: as text for people, as path:line:text for editors, or as JSON."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from deskrank import Composition, Excerpt, Hit, Results
from deskrank.cli.terminal import ACCENT, BOLD, DIM, MARK, Piece, Terminal, warn
from deskrank.export import display, replies
from deskrank.export.branches import tree_rows
from deskrank.export.plain_text import cells, clipped, safe

_WIDEST_LABEL = 24
_VALUE = "1;4;32"  # bold, underlined and green


class _Row(NamedTuple):
    label: str
    url: str | None  # that the label links to
    text: list[Piece]


def is_for_people(format: str, as_json: bool) -> bool:
    return format == "text" and not as_json


def print_results(results: Results, format: str, *, as_json: bool = False) -> int:
    """Prints in the `--format` given, which `--json` overrides, and returns the exit status."""
    if as_json or format == "json":
        print(replies.encode(replies.results(results)))
    else:
        lines = _editor_lines(results.hits) if format == "lines" else AnswerFormatter().answers(results)
        sys.stdout.writelines(f"{line}\n" for line in lines)
        sys.stdout.flush()
        if results.composed and not results.question:
            titles = " + ".join(map(display.title, results.composed.members))
            warn(f"These answer it better together: {titles}. See them with --mode composed")
        print_notes(results)
    return exit_status(results)


def exit_status(results: Results) -> int:
    return 0 if results.hits or results.total or results.subject else 1


def print_notes(results: Results) -> None:
    notes = display.notes(results)
    if not results.hits and not results.total:
        warn("no hits" if notes else "no hits. Try other words or fewer filters, or see: deskrank status")
    for note in notes:
        warn(note)


def _editor_lines(answers: Iterable[Hit | Composition]) -> Iterator[str]:
    """Yields a line for each passage, as editors read them. An unknown line number is given as 1."""
    for hit in (hit for answer in answers for hit in display.members(answer)):
        for excerpt in hit.summary or [Excerpt(text=hit.title)]:
            yield safe(f"{hit.path or hit.id}:{excerpt.line or 1}:{excerpt.text}")


class AnswerFormatter:
    """Answers as lines of text for standard output."""

    def __init__(self) -> None:
        self._terminal = Terminal(sys.stdout)

    def answers(self, results: Results) -> Iterator[str]:
        leads_with_people = bool(results.subject or results.question == "who")
        if results.subject:
            yield from self.hit(replace(results.subject, neighbours=()))
        if results.composed and results.question:
            yield from (*self._tree(results.composed, "", ""), "")
        if leads_with_people and (results.leaders or results.subject):
            yield from (*self._leaders(results), "")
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
                yield from self._details(answer, margin, query=results.query)
            if number < len(results.hits):
                yield ""
        if results.leaders and not leads_with_people:
            yield from ("", *self._leaders(results))

    def _leaders(self, results: Results) -> Iterator[str]:
        groups = display.leaders(results).items()
        rows = [_Row(name, None, [(", ".join(map(display.title, hits)), "")]) for name, hits in groups]
        return self._columns(rows, "")

    def hit(self, hit: Hit) -> Iterator[str]:
        yield self._title(hit)
        yield from self._details(hit, "")

    def matches(self, hit: Hit) -> Iterator[str]:
        """Yields a hit with every one of its excerpts at its place, and no card or headings."""
        yield self._title(hit)
        yield self._source(hit)
        rows = [
            _Row(display.place(excerpt), display.url(hit, excerpt), _styled(display.segments(excerpt)))
            for excerpt in hit.summary
        ]
        yield from self._columns(rows, "")

    def _tree(self, composition: Composition, lead: str, margin: str) -> Iterator[str]:
        paint = self._terminal.paint
        for number, row in enumerate(tree_rows(composition)):
            if row.parent is not None:
                start = paint(margin + row.prefix, DIM) + paint(f"{row.label} ", ACCENT)
            else:
                start = paint(f"{'+ ':>{len(lead)}}" if number else lead, DIM)
            yield start + self._title(row.hit)
            yield from self._details(row.hit, margin + row.indent, brief=True)

    def _title(self, hit: Hit) -> str:
        paint = self._terminal.paint
        remarks = paint(" · ".join(display.remarks(hit) + display.findings(hit)), DIM)
        return "  ".join(
            filter(None, [paint(display.title(hit), BOLD), remarks, paint(display.warning(hit), MARK)])
        )

    def _source(self, hit: Hit) -> str:
        return self._terminal.source(hit.id, display.url(hit))

    def _details(
        self, hit: Hit, margin: str, *, brief: bool = False, query: str | None = None
    ) -> Iterator[str]:
        """Returns a hit's details. A brief card has only the fields that match, so a tree stays in view."""
        yield self._terminal.paint(margin, DIM) + self._source(hit)
        rows: list[_Row] = []
        for label, value in display.card(hit, with_neighbours=not brief, query=query):
            pieces = display.card_segments(hit, value)
            if not brief or any(marked for _, marked in pieces):
                rows.append(_Row(label, None, _styled(pieces)))
        last_place = ""
        for heading, excerpt in display.sections(hit):
            if heading:
                rows.append(_Row("", None, [(heading, ACCENT)]))
            place = display.place(excerpt)
            text = _styled(display.segments(excerpt), ACCENT if excerpt.kind == "heading" else "")
            if display.is_nested(hit):
                text.insert(0, (f"{'  ' * excerpt.depth}- ", DIM))
            rows.append(_Row(place if place != last_place else "", display.url(hit, excerpt), text))
            last_place = place
        yield from self._columns(rows, margin)

    def _columns(self, rows: list[_Row], margin: str) -> Iterator[str]:
        terminal = self._terminal
        labels = [clipped(row.label, _WIDEST_LABEL) for row in rows]
        width = max((cells(label) + 2 for label in labels if label), default=0)
        for label, row in zip(labels, rows, strict=True):
            start = terminal.link(terminal.paint(label, DIM), row.url) + " " * (width - cells(label))
            for line in terminal.wrap(row.text, len(margin) + width):
                yield (terminal.paint(margin, DIM) + start + line).rstrip()
                start = " " * width


class HitPrinter:
    """Prints hits one by one, for a command that finds them so."""

    def __init__(self, format: str) -> None:
        self._format, self._formatter, self._gap = format, AnswerFormatter(), ""

    def __call__(self, hit: Hit) -> None:
        if self._format == "lines":
            print("\n".join(_editor_lines([hit])), flush=True)
        else:
            print(self._gap + "\n".join(self._formatter.matches(hit)), flush=True)
            self._gap = "\n"


def _styled(segments: Iterable[display.Segment], style: str = "") -> list[Piece]:
    styles = style, MARK, _VALUE
    return [(text.replace("\t", "    "), styles[mark]) for text, mark in segments]
