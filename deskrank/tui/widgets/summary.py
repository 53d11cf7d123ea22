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
        self.border_title = "Together, and the words that each holds" if is_tree else "Summary"
        self.set_class(not text, "-empty")
        self._text.update(text)
        self.scroll_home(animate=False)

    def turn_page(self) -> None:
        self.scroll_y = 0 if self.scroll_y >= self.max_scroll_y else self.scroll_y + self.size.height


def _passages(hit: Hit) -> Content:
    """Each is a button that leads the preview to it."""
    rows, heading = [], hit.title
    for passage in display.passages(hit):
        if passage.heading not in ("", heading):
            rows.append(plain(passage.heading, f"bold {MUTED}"))
        heading = passage.text if passage.kind == "heading" else passage.heading
        text = highlighted(passage)
        text = (
            text.stylize_before(f"bold {MUTED}") if passage.kind == "heading" else plain("• ", MUTED) + text
        )
        rows.append(button(text.expand_tabs(4), "go_to", str(passage.position)))
    return lines(*rows)
