"""Finds each command's method by its name."""

from deskrank.tui.commands.feedback import FeedbackCommands
from deskrank.tui.commands.general import GeneralCommands
from deskrank.tui.commands.hit import HitCommands
from deskrank.tui.commands.index import IndexCommands
from deskrank.tui.commands.preview import PreviewCommands
from deskrank.tui.commands.reports import ReportCommands
from deskrank.tui.commands.saved import SavedCommands
from deskrank.tui.commands.search import SearchCommands
from deskrank.tui.commands.why import WhyCommands
from deskrank.tui.screens.search import Handlers, SearchScreen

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


def handlers(screen: SearchScreen) -> Handlers:
    groups = [group(screen) for group in _GROUPS]
    return {name: getattr(group, name) for group in groups for name in vars(type(group)) if name[0] != "_"}
