"""Counts by folder, kind and date, which filter when they are clicked."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from textual.content import Content

from deskrank import Facets, SavedSearch
from deskrank.tui.text import ACCENT, MUTED, button, fitted, lines, plain, shared
from deskrank.tui.widgets.line import Line

_IN_KINDS = ("type:document", "type:message")  # which the kinds of file divide more finely


class FacetBar(Line):
    """One line under the answers. A count with no other of its sort narrows nothing, and is left out."""

    def show(self, facets: Facets) -> None:
        groups = [buttons for buttons in _buttons(facets).values() if len(buttons) > 1]
        self.draw(lambda width: shared(groups, width))


class Browser(Line):
    """While no words are typed, the counts and the saved searches stand above the list, a line each."""

    def show(self, facets: Facets, saved: Sequence[SavedSearch]) -> None:
        searches = [button(plain(search.name, ACCENT), "run_saved", search.name) for search in saved]
        rows = [
            [plain(f"{name:<7}", MUTED), *buttons]
            for name, buttons in (_buttons(facets) | {"Saved": searches}).items()
            if buttons
        ]
        self.draw(lambda width: lines(*(fitted(row, width) for row in rows)))
        self.refresh(layout=True)


def _buttons(facets: Facets) -> dict[str, list[Content]]:
    objects = {term: count for term, count in facets.types.items() if term not in _IN_KINDS}
    kinds = dict(Counter({**facets.kinds, **objects}).most_common())
    dates = {"Years": facets.years} if len(facets.years) > 1 else {"Months": facets.months}
    return {
        name: [
            button(plain(f"{_name(term)} ") + plain(f"{count:,}", MUTED), "narrow", term)
            for term, count in counts.items()
        ]
        for name, counts in {"Folders": _next_level(facets.folders), "Kinds": kinds, **dates}.items()
    }


def _next_level(folders: Mapping[str, int]) -> dict[str, int]:
    """Returns the folders of the first level at which the matches divide. None lies inside another."""
    paths = {term: _path(term) for term in folders}
    outermost = [term for term, path in paths.items() if set(path.parents).isdisjoint(paths.values())]
    if len(outermost) == 1 < len(folders):
        return _next_level({term: count for term, count in folders.items() if term not in outermost})
    return {term: folders[term] for term in outermost}


def _path(term: str) -> PurePath:
    return PurePath(term.partition(":")[2].strip('"'))


def _name(term: str) -> str:
    return f"{_path(term).name}/" if term.startswith("in:") else str(_path(term))
