"""A diagram, with a cursor on one of its nodes."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import OptionList

from deskrank.tui.picture_layout import PictureRow
from deskrank.tui.screens.dialog import Dialog


class Picture(Dialog[str]):
    """It closes with the id of the node to follow."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+n", "steer('cursor_down')"),
        Binding("ctrl+p", "steer('cursor_up')"),
    ]

    def __init__(self, title: str, rows: Sequence[PictureRow], current: str) -> None:
        super().__init__()
        self._heading, self._ids, self._current = title, [row.id for row in rows], current
        self._list = OptionList(*(row.content for row in rows))

    def compose(self) -> ComposeResult:
        yield self.frame(Vertical(self._list), self._heading, "↑↓ choose · enter follow")

    def on_mount(self) -> None:
        self._list.highlighted = self._ids.index(self._current)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(self._ids[event.option_index])

    async def action_steer(self, action: str) -> None:
        await self._list.run_action(action)
