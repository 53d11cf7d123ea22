"""A window on the selected answer, with a cursor on one passage."""

from dataclasses import dataclass

from textual.content import Content
from textual.message import Message

from deskrank import Composition, Excerpt, Hit, Reading
from deskrank.export import display
from deskrank.export.plain_text import clipped, short_path
from deskrank.tui import preview_layout
from deskrank.tui.text import ACCENT, MUTED, button, plain, tail, words_matched
from deskrank.tui.threads import Thread
from deskrank.tui.widgets.steered_list import SteeredList

WINDOW, LEAD = 60, 15  # passages that are laid out, and how many of them come before the wanted one
_SECTION_CHARS = 1100  # from its start, within which a section's best passage is sought


class Preview(SteeredList):
    @dataclass
    class Wanted(Message):
        """A passage that is outside the window."""

        position: int
        is_section: bool = False

    def __init__(self) -> None:
        super().__init__()
        self.start = self._width = 0
        self._source: Reading | Composition | None = None
        self._thread = Thread()
        self._section = -1  # the position of the section that was last gone to
        self._entries: list[preview_layout.PreviewEntry] = []
        self._edges: dict[int, int] = {}  # by option: the position that it leads to
        self._expected: Hit | None = None

    @property
    def target(self) -> tuple[Hit, Excerpt | None] | None:
        """Returns the hit and the passage that commands act on."""
        if self._expected or self.highlighted is None:
            return (self._expected, None) if self._expected else None
        entry = self._entries[self.highlighted]
        return entry.hit, entry.passage

    def expect(self, hit: Hit) -> None:
        """Commands act on this from now, though it has yet to be read."""
        self._expected, self._section = hit, -1

    def show(self, reading: Reading, thread: Thread, start: int) -> None:
        self._source, self._thread, self.start, self._expected = reading, thread, start, None
        self._lay_out()

    def show_composed(self, composition: Composition) -> None:
        self._source, self.start, self._expected = composition, 0, None
        self._lay_out()
        self._go(0)

    def renew(self, reading: Reading, thread: Thread) -> None:
        """Shows the same window, read again. Nothing moves unless the text has changed."""
        if not isinstance(self._source, Reading) or reading.passages != self._source.passages:
            position = self._position
            self.show(reading, thread, self.start)
            self.go_to(position)

    def go_to(self, position: int, id: str | None = None) -> None:
        """Goes to the best piece of the nearest passage. `id` chooses a member of a composed page."""
        members = [(at, e.passage) for at, e in enumerate(self._entries) if e.passage and e.hit.id == id]
        distances = [
            (abs(p.position - position), not p.values, not p.highlights, at)
            for at, p in members or self._own_passages()
        ]
        self._go(min(distances)[-1] if distances else 0)

    def go_to_section(self, position: int) -> None:
        """Goes to the passage with most of the words in the section that starts there, or to its start."""
        self._section, size, counts = position, 0, {}
        for at, passage in self._own_passages():
            if passage.position < position:
                continue
            if size > _SECTION_CHARS or (size and passage.kind == "heading"):
                break
            counts[at] = words_matched(passage)
            size += 0 if passage.kind == "heading" else len(passage.text)
        if any(counts.values()):
            self._go(max(counts, key=counts.__getitem__))
        elif position:
            self.go_to(position)
        else:  # where a card may stand before the first passage
            self._go(next((at for at, entry in enumerate(self._entries) if entry.hit is self._hit), 0))

    def step_match(self, step: int) -> None:
        """Steps through a document's sections by score, or a composed page's matches in order, in a loop."""
        if places := self._places:
            at = places.index(self._section) + step if self._section in places else min(step, 0)
            self.post_message(self.Wanted(places[at % len(places)], is_section=True))
            self._section = places[at % len(places)]
        elif lit := [at for at, e in enumerate(self._entries) if e.passage and e.passage.highlights][::step]:
            self._go(next((at for at in lit if (at - (self.highlighted or 0)) * step > 0), lit[0]))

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

    @property
    def _hit(self) -> Hit | None:
        return self._source.hit if isinstance(self._source, Reading) else None

    @property
    def _places(self) -> list[int]:
        """Returns where the best sections start, if there is more than one to step through."""
        places = self._source.places if isinstance(self._source, Reading) and not self._expected else ()
        return [place.position for place in places] if len(places) > 1 else []

    def _own_passages(self) -> list[tuple[int, Excerpt]]:
        """Returns the hit's passages with their entries' numbers, without a thread's other messages."""
        return [(at, e.passage) for at, e in enumerate(self._entries) if e.passage and e.hit is self._hit]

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
            else:
                self._entries[:0] = preview_layout.messages(self._thread.earlier, self.room)
            if self.start + WINDOW < source.count:
                self._edges[len(self._entries)] = self.start + WINDOW
                self._entries.append(preview_layout.PreviewEntry(plain("↓ Later", MUTED), source.hit))
            else:
                self._entries += preview_layout.messages(self._thread.later, self.room)
            if not self._entries:
                links = button(plain("List its links", ACCENT), "links")
                said = plain("It has no text of its own. ", MUTED) + links
                self._entries = [preview_layout.PreviewEntry(said, source.hit)]
        options: list[Content | None] = []  # None is a blank line
        for entry in self._entries:
            options += [entry.content, None] if entry.spaced else [entry.content]
        self.set_options(options)

    def _go(self, index: int) -> None:
        """Scrolls to an entry. A little of what comes before stays in sight."""
        with self.prevent(self.OptionHighlighted):
            self.highlighted = index
        above = self._index_to_line.get(index, 0)
        third = self.scrollable_content_region.height // 3
        self.scroll_y = above - third if above > 2 * third else 0
        self.scroll_to_highlight()
        self._label()

    def _label(self) -> None:
        if not self.target:
            return
        hit, passage = self.target
        where = short_path(hit.id if hit.type == "document" else hit.path) if hit.path else display.title(hit)
        self.border_title = plain(tail(f"{where} (offline)" if hit.offline else where, self.room - 2))
        steps = Content("")
        if isinstance(self._source, Reading) and (places := self._places):
            total = self._source.match_count
            number = places.index(self._section) + 1 if self._section in places else 0
            count = plain(f"match {number} of {total:,}" if number else f"{total:,} matches")
            back, on = (plain(arrow, f"bold {ACCENT}") for arrow in ("‹ ", " ›"))
            steps = button(back, "previous_match") + count + button(on, "next_match")
        place = clipped(display.place(passage) if passage else "", max(2, self.room - len(steps) - 4))
        self.border_subtitle = Content("  ").join(filter(None, (plain(place), steps)))
