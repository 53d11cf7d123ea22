"""The one box, for searches and pipelines."""

import asyncio
from contextlib import suppress

from textual import events
from textual.geometry import Size
from textual.reactive import reactive
from textual.suggester import SuggestionReady
from textual.widgets import Input

from deskrank.export.plain_text import safe

_LONGEST_QUERY = 2000
_PATIENCE_SECONDS = 2


class SearchBox(Input):
    virtual_size = reactive(Size(0, 0))  # Textual's own lays the whole screen out again at each letter

    def __init__(self, text: str = "", placeholder: str = "") -> None:
        super().__init__(safe(text), placeholder, select_on_focus=False)
        self.cursor_blink = False

    def put(self, text: str) -> None:
        """Changes the text without it counting as typed."""
        with self.prevent(Input.Changed):
            self.value = safe(text)
        self.cursor_position = len(text)

    def suggest(self, text: str) -> None:
        """Shows a way to finish the text, which the right arrow accepts."""
        if text.startswith(self.value):
            self.post_message(SuggestionReady(self.value, safe(text)))

    async def caught_up(self) -> None:
        """Waits for the letters that were typed before a key that has priority."""
        reached = asyncio.Event()
        self.call_later(reached.set)
        with suppress(TimeoutError):  # a box that is closing takes no more turns
            await asyncio.wait_for(reached.wait(), _PATIENCE_SECONDS)

    def check_consume_key(self, key: str, character: str | None) -> bool:
        """Leaves a letter pressed with alt to the commands, although it arrives with its character."""
        return not key.startswith("alt+") and super().check_consume_key(key, character)

    def on_paste(self, event: events.Paste) -> None:
        event.text = safe(event.text[:_LONGEST_QUERY]).strip()

    async def on_key(self, event: events.Key) -> None:
        """Edits at once. A binding would take its turn after the letters that were typed behind it."""
        if event.is_printable and not self.check_consume_key(event.key, event.character):
            event.prevent_default()
        active = None if event.is_printable else self.screen.active_bindings.get(event.key)
        if active and active.node is self:
            event.stop()
            await self.run_action(active.binding.action)
