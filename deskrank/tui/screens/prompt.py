"""Asks for a line of text: a name, a file or a folder."""

import os
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Button, Static

from deskrank.tui.screens.dialog import Dialog
from deskrank.tui.widgets.search_box import SearchBox


class Prompt(Dialog[str]):
    """Asks for a line of text. With `is_path`, tab completes the names of folders.

    No text cancels, unless it `may_be_empty`.
    """

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete")]

    def __init__(
        self,
        title: str,
        note: Content,
        text: str,
        verb: str,
        *,
        is_path: bool = False,
        may_be_empty: bool = False,
    ) -> None:
        super().__init__()
        self._heading, self._note, self._verb, self._is_path = title, note, verb, is_path
        self._box, self._if_empty = SearchBox(text), "" if may_be_empty else None

    def compose(self) -> ComposeResult:
        keys = "tab complete · enter accept" if self._is_path else "enter accept"
        with self.frame(Vertical(), self._heading, keys):
            yield Static(self._note, classes="note")
            yield self._box
            button = Button(self._verb, "primary", compact=True)
            button.can_focus = False
            yield button

    def on_mount(self) -> None:
        self._box.select_all()  # so that typing replaces the proposal

    def on_input_submitted(self) -> None:
        self.close(self._box.value.strip() or self._if_empty)

    def on_button_pressed(self) -> None:
        self.on_input_submitted()

    def action_complete(self) -> None:
        if self._is_path:
            self._box.put(self._box.value + _folder_ending(self._box.value))


def _folder_ending(text: str) -> str:
    """Returns what all the folders that start with the text go on with."""
    parent, start = os.path.split(os.path.expanduser(text))
    try:
        with os.scandir(parent or ".") as entries:
            names = [
                entry.name + os.sep for entry in entries if entry.name.startswith(start) and entry.is_dir()
            ]
    except (OSError, ValueError):
        return ""
    return os.path.commonprefix(names)[len(start) :]  # noqa: RUF071 (these are names, not paths)
