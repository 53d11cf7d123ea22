"""A line of text that is drawn for the width it has."""

from collections.abc import Callable

from textual.content import Content
from textual.widget import Widget


class Line(Widget):
    auto_links = False  # its buttons have their own colours

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._draw: Callable[[int], Content] = lambda _: Content("")

    def draw(self, by: Callable[[int], Content]) -> None:
        """Drawing delays a key, so the same text is not drawn again."""
        before, self._draw = self.render(), by
        if not self.render().is_same(before):
            self.refresh()

    def render(self) -> Content:
        return self._draw(self.size.width)
