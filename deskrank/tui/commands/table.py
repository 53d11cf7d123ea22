"""Finds each command's method by its name."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from deskrank.tui.commands.feedback import FeedbackCommands
from deskrank.tui.commands.general import GeneralCommands
from deskrank.tui.commands.hit import HitCommands
from deskrank.tui.commands.preview import PreviewCommands
from deskrank.tui.commands.reports import ReportCommands
from deskrank.tui.commands.search import SearchCommands

if TYPE_CHECKING:
    from deskrank.tui.screens.search import SearchScreen

_GROUPS = (SearchCommands, PreviewCommands, HitCommands, FeedbackCommands, ReportCommands, GeneralCommands)


def handlers(screen: "SearchScreen") -> dict[str, Callable[..., None]]:
    groups = [group(screen) for group in _GROUPS]
    return {name: getattr(group, name) for group in groups for name in vars(type(group)) if name[0] != "_"}
