"""Counts by type and by folder, which filter when they are clicked."""

import re

from textual.content import Content

from deskrank import Facets
from deskrank.tui.text import MUTED, button, fitted, plain
from deskrank.tui.widgets.line import Line

_SHOWN_TYPES = 3  # before the folders


class FacetBar(Line):
    def show(self, facets: Facets) -> None:
        types = [_count(term, count, "") for term, count in facets.types.items()]
        folders = [_count(term, count, "/") for term, count in facets.folders.items()]
        parts = [*types[:_SHOWN_TYPES], *folders, *types[_SHOWN_TYPES:]]
        self.draw(lambda width: fitted(parts, width))


def _count(term: str, count: int, ending: str) -> Content:
    name = re.split(r"[/\\]", term.partition(":")[2].strip('"'))[-1]
    return button(plain(f"{name}{ending} ") + plain(f"{count:,}", MUTED), "narrow", term)
