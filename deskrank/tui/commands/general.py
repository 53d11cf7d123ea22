"""The palette, the help and the way out."""

from textual.content import Content

from deskrank.tui import advice
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.keys import COMMANDS, SECTIONS
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.sheet import Sheet
from deskrank.tui.text import ACCENT, MUTED, TITLE, lines, plain

_MOVES = ("next_hit", "previous_hit", "commands")  # which the palette has no use for


class GeneralCommands(CommandGroup):
    def clear_history(self) -> None:
        self.screen.history.clear()
        self.library.clear_opened()
        self.screen.search_in_place()
        self.screen.inform("The earlier queries, and what you opened, are forgotten.")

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
                keys = plain(f"{' '.join(self.screen.keymap.keys(name)):<13} ", ACCENT)
                rows.append(keys + plain(f"{description:<42} ") + plain(name, MUTED))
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
        self.screen.app.exit()
