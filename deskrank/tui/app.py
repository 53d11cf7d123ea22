"""The application, and its entry point."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable

from textual.app import App
from textual.screen import Screen

from deskrank import Library, Progress
from deskrank.export.plain_text import safe
from deskrank.settings import load_settings, require_known, settings_path
from deskrank.tui.commands.feedback import FeedbackCommands
from deskrank.tui.commands.general import GeneralCommands
from deskrank.tui.commands.hit import HitCommands
from deskrank.tui.commands.index import IndexCommands
from deskrank.tui.commands.preview import PreviewCommands
from deskrank.tui.commands.reports import ReportCommands
from deskrank.tui.commands.saved import SavedCommands
from deskrank.tui.commands.search import SearchCommands
from deskrank.tui.commands.why import WhyCommands
from deskrank.tui.keys import Keymap
from deskrank.tui.screens.search import Handlers, SearchScreen
from deskrank.tui.session import Session

_GROUPS = (
    SearchCommands,
    PreviewCommands,
    HitCommands,
    WhyCommands,
    FeedbackCommands,
    SavedCommands,
    ReportCommands,
    IndexCommands,
    GeneralCommands,
)


class UpgradeProgress:
    """Relays an upgrade's progress, since `Library` needs its callback before there is a screen."""

    def __init__(self) -> None:
        self.listener: Callable[[Progress], None] = lambda _: None

    def __call__(self, progress: Progress) -> None:
        self.listener(progress)


class DeskrankApp(App[None], inherit_bindings=False):
    TITLE = "deskrank"
    CSS_PATH = "styles.tcss"
    ALLOW_SELECT = False
    ENABLE_COMMAND_PALETTE = False  # Textual's reads its entries as markup, so ours is a Picker

    def __init__(
        self,
        library: Library,
        query: str = "",
        upgrades: UpgradeProgress | None = None,
        *,
        is_demo: bool = False,
    ) -> None:
        """Raises BadSettings for an unknown theme, key or key name, before the terminal is touched."""
        super().__init__()
        settings = load_settings(settings_path())
        for name, theme in self.available_themes.items():
            if theme.ansi:  # sixteen colours have no tints, and matches and the selection need them
                self.unregister_theme(name)
        require_known(settings.theme, self.available_themes, "in [ui], unknown theme")
        self.theme = settings.theme
        self._library, self._keys = library, Keymap(settings.keys)
        self._session = Session(safe(query), settings.search.profile)
        self._upgrades, self._is_demo = upgrades or UpgradeProgress(), is_demo

    def get_default_screen(self) -> Screen[None]:
        screen = SearchScreen(self._library, self._session, self._keys, handlers)
        self._upgrades.listener = screen.upkeep.upgrade_progressed
        if self._is_demo:  # whose index will be gone
            screen.upkeep.withdraw("service", for_good=False)
        return screen

    def on_mount(self) -> None:
        self.set_keymap(self._keys.changes)
        if sys.platform != "win32" and not self.is_headless:
            # To die of these would leave the copies of opened files, and the demo's index, on the disk.
            for ending in signal.SIGHUP, signal.SIGTERM:
                asyncio.get_running_loop().add_signal_handler(ending, self.exit)

    def run_in_terminal(self) -> None:
        gc.set_threshold(50_000)  # drawing makes many short-lived objects, and collecting often delays keys
        gc.freeze()  # and so would going through all that the imports made
        sys.setswitchinterval(0.001)  # or each step of a key's echo waits 5 ms for a thread that searches
        self.run()


def handlers(screen: SearchScreen) -> Handlers:
    groups = [group(screen) for group in _GROUPS]
    return {name: getattr(group, name) for group in groups for name in vars(type(group)) if name[0] != "_"}
