"""Picks one thing from a list that narrows as the user types. The command palette is one."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import OptionList, Static

from deskrank.tui.screens.dialog import Dialog
from deskrank.tui.text import MUTED, plain
from deskrank.tui.widgets.search_box import SearchBox


class Item(NamedTuple):
    value: str
    label: str
    detail: str = ""


class Picker(Dialog[str]):
    # Without priority, the text box would take the arrows to scroll itself.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,tab,ctrl+n", "steer('cursor_down')", priority=True),
        Binding("up,shift+tab,ctrl+p", "steer('cursor_up')", priority=True),
        Binding("pagedown", "steer('page_down')", priority=True),
        Binding("pageup", "steer('page_up')", priority=True),
    ]

    def __init__(self, title: str, items: Sequence[Item], note: Content | None = None) -> None:
        super().__init__()
        self._heading, self._items, self._note = title, items, note
        self.shown = list(items)
        self._list = OptionList()
        self._list.can_focus = False

    def compose(self) -> ComposeResult:
        with self.frame(Vertical(), self._heading, "enter choose"):
            if self._note:
                yield Static(self._note, classes="note")
            yield SearchBox(placeholder="Type to narrow the list")
            yield self._list

    def on_mount(self) -> None:
        self._narrow("")

    def renew(self, items: Sequence[Item]) -> None:
        """Shows the same items, with more said of each. The cursor stays."""
        if self.is_active:
            self._items, at = items, self._list.highlighted
            self._narrow(self.query_one(SearchBox).value)
            self._list.highlighted = at

    def on_input_changed(self, event: SearchBox.Changed) -> None:
        self._narrow(event.value)

    def on_input_submitted(self) -> None:
        if self._list.highlighted is not None:
            self.close(self.shown[self._list.highlighted].value)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(self.shown[event.option_index].value)

    async def action_steer(self, action: str) -> None:
        await self.query_one(SearchBox).caught_up()
        await self._list.run_action(action)

    def _narrow(self, text: str) -> None:
        """Keeps the items that contain the text. Those that start with it come first."""
        words = text.lower().split()
        found = [item for item in self._items if all(word in " ".join(item).lower() for word in words)]
        self.shown = sorted(found, key=lambda item: not item.label.lower().startswith(text.lower()))
        width = min(max((len(item.label) for item in found), default=0), 56)
        self._list.set_options(plain(f"{i.label:<{width}}  ") + plain(i.detail, MUTED) for i in self.shown)
        self._list.highlighted = 0
