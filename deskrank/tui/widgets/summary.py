"""The selected answer's summary, or its tree."""

from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from deskrank import Composition, Hit
from deskrank.export import display
from deskrank.tui.listing import Answer
from deskrank.tui.text import MUTED, button, highlighted, lines, plain, tree


class Summary(VerticalScroll, can_focus=False):
    def __init__(self) -> None:
        self._text = Static()
        self._text.auto_links = False
        super().__init__(self._text)

    def show(self, answer: Answer) -> None:
        is_tree = isinstance(answer, Composition)
        text = lines(*tree(answer)) if isinstance(answer, Composition) else _passages(answer)
        self.border_title = "Together, and what each brings" if is_tree else "Summary"
        if isinstance(answer, Hit) and answer.by_meaning:
            self.border_title = "Found by its meaning"
        elif isinstance(answer, Hit) and answer.by_links:
            self.border_title = "Reached by links alone"
        self.set_class(not text, "-empty")
        self._text.update(text)
        self.scroll_home(animate=False)

    def turn_page(self) -> None:
        self.scroll_y = 0 if self.scroll_y >= self.max_scroll_y else self.scroll_y + self.size.height


def _passages(hit: Hit) -> Content:
    """Lays out the passages, each as a button that leads the preview to it."""
    rows = []
    for heading, passage in display.sections(hit):
        if heading:
            rows.append(plain(heading, f"bold {MUTED}"))
        text = plain(f"{'  ' * passage.depth}• ", MUTED) + highlighted(passage)
        rows.append(button(text.expand_tabs(4), "go_to", str(passage.position)))
    return lines(*rows)
