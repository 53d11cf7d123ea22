"""Someone at the terminal, who presses keys, clicks on words and reads the screen."""

import asyncio
import os
import re
from contextlib import asynccontextmanager

from rich.cells import cell_len
from textual import events

from deskrank.export.display import members
from deskrank.tui.app import DeskrankApp

PATIENCE_SECONDS = 60


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.screen = self.app.screen_stack[0]

    @property
    def rows(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def sees(self):
        return "\n".join(self.rows)

    @property
    def footer(self):
        return self.rows[-1].strip()

    @property
    def status(self):
        return self.rows[-2].strip()

    @property
    def query(self):
        return self.screen.box.value

    @property
    def answers(self):
        return [_name(answer) for answer in self.screen.listing.answers] if self.screen.listing else []

    @property
    def selected(self):
        return _name(self.screen.results.selected)

    @property
    def passage(self):
        return self.screen.preview.target[1].text

    async def until(self, condition):
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                while not condition():
                    await self.pilot.pause(0.01)
        except TimeoutError:
            raise AssertionError(f"It never happened. The screen shows:\n{self.sees}") from None

    async def notices(self, text):
        await self.until(lambda: text in self.sees)

    async def settle(self):
        """Waits until the only request is the watcher's, and no message in flight starts another."""
        quiet_turns = 0
        while quiet_turns < 3:
            await self.pilot.pause(0)
            quiet_turns = 0 if self._is_busy() else quiet_turns + 1
            await self.until(lambda: not self._is_busy())

    def rattle(self, *keys):
        """All at once, as a fast typist does over a slow line."""
        for key in keys:
            character = key.removeprefix("alt+")  # as a terminal sends it
            name = "space" if key == " " else key
            self.app.post_message(events.Key(name, character if len(character) == 1 else None))

    async def press(self, *keys):
        for key in keys:
            self.rattle(key)
            await self.settle()

    async def type(self, text):
        self.rattle(*text)
        await self.settle()

    async def search(self, text):
        self.rattle("ctrl+u")
        await self.type(text)

    async def answer(self, text):
        await self.type(text)
        await self.press("enter")

    async def command(self, name):
        await self.press("ctrl+k")
        await self.answer(name)

    async def click(self, text, times=1):
        await self.notices(text)
        y, row = next((y, row) for y, row in enumerate(self.rows) if text in row)
        await self.pilot.click(offset=(cell_len(row[: row.index(text)]), y), times=times)
        await self.settle()

    def _is_busy(self):
        return bool(self.screen.requests.running - {"index"} or self.app.message_queue_size)


@asynccontextmanager
async def user_of(library, query="", size=(120, 36), **options):
    async with DeskrankApp(library, query, **options).run_test(size=size, notifications=True) as pilot:
        user = User(pilot)
        await user.until(lambda: user.screen.listing or re.search("Nothing is indexed|Rebuild", user.sees))
        await user.settle()
        yield user


def _name(answer):
    return "+".join(sorted(os.path.basename(member.id) for member in members(answer)))
