"""A page to read: the help, or why a hit ranks."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from deskrank.tui.screens.dialog import Dialog


class Sheet(Dialog[None]):
    """Any `figures` are shown below the text, once they are asked for."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,q,f1", "cancel"), Binding("f", "figures")]

    def __init__(self, title: str, text: Content, figures: Content | None = None) -> None:
        super().__init__()
        self._heading, self._text, self._has_figures = title, text, bool(figures)
        self._figures = Static(figures or "", classes="figures")

    def compose(self) -> ComposeResult:
        keys = "f figures · ↑↓ scroll" if self._has_figures else "↑↓ scroll"
        yield self.frame(VerticalScroll(Static(self._text), self._figures), self._heading, keys)

    def action_figures(self) -> None:
        self._figures.display = self._has_figures and not self._figures.display
        self.call_after_refresh(self._figures.scroll_visible, animate=False, top=True)
