"""A page to read: the help, or why a hit ranks."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from deskrank.tui.screens.dialog import Dialog


class Sheet(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,q,f1", "cancel")]

    def __init__(self, title: str, text: Content) -> None:
        super().__init__()
        self._heading, self._text = title, text

    def compose(self) -> ComposeResult:
        yield self.frame(VerticalScroll(Static(self._text)), self._heading, "↑↓ scroll")
