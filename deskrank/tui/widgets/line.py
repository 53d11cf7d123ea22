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
        self._draw = by
        self.refresh()

    def render(self) -> Content:
        return self._draw(self.size.width)
