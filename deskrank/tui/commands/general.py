"""The index, the palette, the help and the way out."""

import os

from textual.content import Content

from deskrank import Progress
from deskrank.tui import advice
from deskrank.tui.background_indexer import BackgroundIndexer
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.keys import COMMANDS, SECTIONS
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.screens.sheet import Sheet
from deskrank.tui.text import ACCENT, MUTED, TITLE, lines, plain

_MOVES = ("next_hit", "previous_hit", "commands")  # which the palette has no use for


class GeneralCommands(CommandGroup):
    def add_folder(self, text: str = "", problem: str = "") -> None:
        def add(folder: str) -> None:
            if os.path.exists(os.path.expanduser(folder)):
                self._index(folder)
            else:
                self.add_folder(folder, f"{folder} does not exist.")

        said = plain("Type a folder to search, such as ~/Documents. Its files are never changed.")
        note = lines(said, plain(problem, "$text-error")) if problem else lines(said)
        self.ask(Prompt("Add a folder", note, text, "Index", is_path=True), add)

    def rebuild(self) -> None:
        self._index(rebuild=True)

    def clear_history(self) -> None:
        self.screen.history.clear()
        self.screen.inform("The earlier queries are forgotten.")

    def theme(self) -> None:
        app = self.screen.app
        items = [Item(name, name, "dark" if t.dark else "light") for name, t in app.available_themes.items()]
        note = plain("To keep a theme, name it under [ui] in the settings file.", MUTED)
        self.ask(Picker("Theme", items, note), lambda name: setattr(app, "theme", name))

    def commands(self) -> None:
        items = [
            Item(name, command.description, self.screen.keymap.key(name))
            for name, command in COMMANDS.items()
            if name not in _MOVES
        ]
        self.ask(Picker("Commands", items), self.screen.command)

    def help(self) -> None:
        gap, rows = Content(""), []
        for section, commands in SECTIONS.items():
            rows.append(plain(section, TITLE))
            for name, _, description in commands:
                keys = plain(f"{', '.join(self.screen.keymap.keys(name)[:1]):<11}", ACCENT)
                rows.append(keys + plain(f"{description:<43} ") + plain(name, MUTED))
            rows.append(gap)
        about = plain(
            "Every command is in the palette. A click selects, and a double click opens. To change a key, "
            'put the name on the right under [keys] in the settings file, as in: export = "ctrl+e"',
            MUTED,
        )
        text = lines(*rows, plain("Queries", TITLE), advice.syntax(), gap, about)
        self.screen.app.push_screen(Sheet("Help", text))

    def quit(self) -> None:
        self.target()
        if self.screen.collection.is_unsaved:
            choices = [Item("export", "Export it first"), Item("leave", "Quit without it")]
            self.ask(Picker("The collection has not been exported", choices), self.screen.command)
        else:
            self.leave()

    def leave(self) -> None:
        self.screen.app.exit()

    def _index(self, *folders: str, rebuild: bool = False) -> None:
        self.screen.post_message(BackgroundIndexer.Progressed(Progress(stage="looking", done=0, total=0)))
        self.screen.indexer.start(*folders, rebuild=rebuild)
        self.screen.search_in_place()
