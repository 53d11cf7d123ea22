"""Counts by kind of file, folder, year and type, which filter when they are clicked."""

import re
from collections import Counter
from collections.abc import Mapping

from textual.content import Content

from deskrank import Facets
from deskrank.tui.text import MUTED, button, plain, shared
from deskrank.tui.widgets.line import Line

_IN_KINDS = ("type:document", "type:message")  # which the kinds of file divide more finely


class FacetBar(Line):
    def show(self, facets: Facets) -> None:
        """A sort with one value narrows nothing, and is left out."""
        objects = {term: count for term, count in facets.types.items() if term not in _IN_KINDS}
        kinds = dict(Counter({**facets.kinds, **objects}).most_common())
        sorts = [(kinds, ""), (facets.folders, "/"), (facets.years, "")]
        groups = [_counts(counts, ending) for counts, ending in sorts if len(counts) > 1]
        self.draw(lambda width: shared(groups, width))


def _counts(counts: Mapping[str, int], ending: str) -> list[Content]:
    return [
        button(plain(f"{_name(term)}{ending} ") + plain(f"{count:,}", MUTED), "narrow", term)
        for term, count in counts.items()
    ]


def _name(term: str) -> str:
    """Returns a filter in a word: a type, a year, or a folder's own name."""
    value = term.partition(":")[2].partition(" before:")[0]
    return re.split(r"[/\\]", value.strip('"'))[-1]
