"""A window on the selected answer, with a cursor on one passage."""

from bisect import bisect_left
from dataclasses import dataclass

from textual.content import Content
from textual.message import Message

from deskrank import Composition, Excerpt, Hit, Reading
from deskrank.export import display
from deskrank.tui import preview_layout
from deskrank.tui.text import ACCENT, MUTED, button, plain, tail
from deskrank.tui.widgets.steered_list import SteeredList

WINDOW, LEAD = 60, 15  # passages that are laid out, and how many of them come before the wanted one


class Preview(SteeredList):
    @dataclass
    class Wanted(Message):
        """A passage that is outside the window."""

        position: int

    def __init__(self) -> None:
        super().__init__()
        self.start = self._width = 0
        self._source: Reading | Composition | None = None
        self._entries: list[preview_layout.PreviewEntry] = []
        self._edges: dict[int, int] = {}  # by option: the position that it leads to
        self._expected: tuple[Hit, Excerpt | None] | None = None

    @property
    def target(self) -> tuple[Hit, Excerpt | None] | None:
        """The hit and the passage that commands act on."""
        if self._expected or self.highlighted is None:
            return self._expected
        entry = self._entries[self.highlighted]
        return entry.hit, entry.passage

    def expect(self, hit: Hit, passage: Excerpt | None) -> None:
        """Commands act on this from now, though it has yet to be read."""
        self._expected = hit, passage

    def show(self, source: Reading | Composition, start: int = 0, position: int = 0) -> None:
        self._source, self.start, self._expected = source, start, None
        self._lay_out()
        self._go(self._index_of(position) if isinstance(source, Reading) else 0)

    def renew(self, reading: Reading) -> None:
        """The same window, read again. Nothing moves unless the text has changed."""
        if not isinstance(self._source, Reading) or reading.passages != self._source.passages:
            self.show(reading, self.start, self._position)

    def step_match(self, step: int) -> None:
        """The next match in the window, or else beyond it, or else round the end."""
        here = self.highlighted or 0
        lit = [at for at, entry in enumerate(self._entries) if entry.passage and entry.passage.highlights]
        matches = self._source.matches if isinstance(self._source, Reading) else ()
        outside = [at for at in matches[::step] if not self.start <= at < self.start + WINDOW]
        if ahead := [at for at in lit[::step] if (at - here) * step > 0]:
            self._go(ahead[0])
        elif outside:
            self.post_message(
                self.Wanted(next((at for at in outside if (at - self.start) * step > 0), outside[0]))
            )
        elif lit:
            self._go(lit[::step][0])

    def on_resize(self) -> None:
        if self._source and self.room != self._width:
            index = self.highlighted or 0
            self._lay_out()
            self._go(index)
        else:
            self.scroll_to_highlight()

    def on_mouse_scroll_down(self) -> None:
        if self.scroll_y >= self.max_scroll_y:
            self._cross(len(self._entries) - 1)

    def on_mouse_scroll_up(self) -> None:
        if self.scroll_y <= 0:
            self._cross(0)

    def on_option_list_option_highlighted(self, event: SteeredList.OptionHighlighted) -> None:
        event.stop()
        self._cross(event.option_index)
        self._label()

    @property
    def _position(self) -> int:
        passage = self.target and self.target[1]
        return passage.position if passage else self.start

    def _cross(self, index: int) -> None:
        if index in self._edges:
            self.post_message(self.Wanted(self._edges[index]))

    def _lay_out(self) -> None:
        source, self._edges, self._width = self._source, {}, self.room
        if isinstance(source, Composition):
            self._entries = preview_layout.composed(source, self.room)
        elif source:
            self._entries = preview_layout.document(source, self.room, from_start=not self.start)
            if self.start:
                self._entries.insert(0, preview_layout.PreviewEntry(plain("↑ Earlier", MUTED), source.hit))
                self._edges[0] = self.start - 1
            if self.start + WINDOW < source.count:
                self._edges[len(self._entries)] = self.start + WINDOW
                self._entries.append(preview_layout.PreviewEntry(plain("↓ Later", MUTED), source.hit))
            if not self._entries:
                self._entries = [
                    preview_layout.PreviewEntry(plain("No text could be read from it.", MUTED), source.hit)
                ]
        options: list[Content | None] = []  # None is a blank line
        for entry in self._entries:
            options += [entry.content, None] if entry.spaced else [entry.content]
        self.set_options(options)

    def _index_of(self, position: int) -> int:
        """The passage's first piece with a match, or else the entry nearest to it."""
        distances = [
            (abs(entry.passage.position - position), not entry.passage.highlights, at)
            for at, entry in enumerate(self._entries)
            if entry.passage
        ]
        return min(distances)[2] if distances else 0

    def _go(self, index: int) -> None:
        """A little of what comes before stays in sight."""
        with self.prevent(self.OptionHighlighted):
            self.highlighted = index
        heights = [
            entry.content.get_height(self.styles, self.room) + entry.spaced  # type: ignore[arg-type]
            for entry in self._entries[:index]
        ]
        third = self.scrollable_content_region.height // 3
        self.scroll_y = sum(heights) - third if sum(heights) > 2 * third else 0
        self.scroll_to_highlight()
        self._label()

    def _label(self) -> None:
        if not self.target:
            return
        hit, passage = self.target
        where = display.short_path(hit.path) if hit.path else display.title(hit)
        self.border_title = plain(tail(f"{where} (offline)" if hit.offline else where, self.room - 2))
        steps = Content("")
        if isinstance(self._source, Reading) and (matches := self._source.matches):
            number = bisect_left(matches, self._position + 1)
            count = plain(f"match {number} of {len(matches)}" if number else f"{len(matches)} below")
            back, on = (plain(arrow, f"bold {ACCENT}") for arrow in ("‹ ", " ›"))
            steps = button(back, "previous_match") + count + button(on, "next_match")
        place = display.clipped(display.place(passage) if passage else "", max(2, self.room - len(steps) - 4))
        self.border_subtitle = Content("  ").join(filter(None, (plain(place), steps)))
