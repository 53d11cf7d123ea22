"""The modes, and how the list is ordered."""

from textual.content import Content

from deskrank.export.display import clipped
from deskrank.modes import RANKERS
from deskrank.tui.session import LIST_MODES, Session
from deskrank.tui.text import ACCENT, MUTED, button, plain, spread
from deskrank.tui.widgets.line import Line

_CHOSEN = "bold $block-cursor-foreground on $primary"


class ModeBar(Line):
    def show(self, session: Session, *, is_pipeline: bool, collection: str, collected: int) -> None:
        view = session.view
        tabs = [
            button(plain(f" {mode.title()} ", _CHOSEN if chosen else MUTED), "choose_mode", mode)
            for mode in RANKERS
            for chosen in [mode == view.mode and not is_pipeline]
        ]
        left = Content("").join([*tabs, plain(" Pipeline ", _CHOSEN)] if is_pipeline else tabs)
        settings = []  # each with whether it is changed from the usual
        if session.can_go_back:
            settings.append((True, "← back", "back"))
        if collected:
            settings.append((True, f"◆ {collected} in {clipped(collection, 14)}", "collection"))
        if view.mode in LIST_MODES and not is_pipeline:
            settings.append((view.by_date, "newest first" if view.by_date else "best first", "sort"))
        if not view.fold:
            settings.append((True, "unfolded", "fold"))
        if not is_pipeline:
            settings.append((view.ranker != "default", f"ranker: {view.ranker}", "ranker"))
        settings.append((view.profile != "default", f"profile: {view.profile}", "profile"))
        right = [
            button(plain(label, ACCENT if changed else MUTED), command)
            for changed, label, command in sorted(settings, key=lambda setting: not setting[0])
        ]
        self.draw(lambda width: spread(left, right, width, " · "))
