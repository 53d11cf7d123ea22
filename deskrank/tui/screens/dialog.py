"""What the dialogs share."""

from typing import ClassVar, TypeVar

from textual import events
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.style import Style
from textual.widget import Widget

from deskrank.tui.text import plain

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    """Escape, or a click outside it, closes it with no answer."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,ctrl+c", "cancel", priority=True),
        Binding("ctrl+q", "app.quit", priority=True),
    ]

    def frame(self, box: Widget, title: str, keys: str) -> Widget:
        close = plain("esc close").stylize(Style.from_meta({"@click": "screen.cancel"}))
        box.border_title, box.border_subtitle = plain(title), plain(f"{keys} · ") + close
        return box.add_class("dialog")

    def close(self, answer: T | None) -> None:
        if self.is_active:  # a second key or click can be on its way already
            self.dismiss(answer)

    def action_cancel(self) -> None:
        self.close(None)

    def on_click(self, event: events.Click) -> None:
        if not self.query_one(".dialog").region.contains_point(event.screen_offset):
            self.close(None)
