"""The application, and its entry point."""

import gc

from textual.app import App
from textual.screen import Screen

from deskrank import Library
from deskrank.export.display import safe
from deskrank.settings import load_settings, require_known, settings_path
from deskrank.tui.commands.table import handlers
from deskrank.tui.keys import Keymap
from deskrank.tui.screens.search import SearchScreen
from deskrank.tui.session import Session


class DeskrankApp(App[None], inherit_bindings=False):
    TITLE = "deskrank"
    CSS_PATH = "styles.tcss"
    ALLOW_SELECT = False
    ENABLE_COMMAND_PALETTE = False  # Textual's reads its entries as markup, so ours is a Picker

    def __init__(self, library: Library, query: str = "") -> None:
        super().__init__()
        settings = load_settings(settings_path())
        for name, theme in self.available_themes.items():
            if theme.ansi:  # sixteen colours have no tints, and matches and the selection need them
                self.unregister_theme(name)
        require_known(settings.theme, self.available_themes, "in [ui], unknown theme")
        self.theme = settings.theme
        self._library, self._keys = library, Keymap(settings.keys)
        self._session = Session(safe(query), settings.search.profile)

    def get_default_screen(self) -> Screen[None]:
        return SearchScreen(self._library, self._session, self._keys, handlers)

    def on_mount(self) -> None:
        self.set_keymap(self._keys.changes)


def run(library: Library, query: str = "") -> None:
    """Raises BadSettings for an unknown theme, key or key name, before the terminal is touched."""
    app = DeskrankApp(library, query)
    gc.set_threshold(50_000)  # drawing makes many short-lived objects, and collecting often delays keys
    app.run()
