"""Explaining a hit, in words and as a picture."""

from dataclasses import replace
from functools import partial

from textual.content import Content

from deskrank import Composition, Explanation, Hit, Links
from deskrank.export import display
from deskrank.export.branches import flow_diagram, share_bars
from deskrank.export.plain_text import clipped
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.screens.picture import ALL_LINKS, Picture, member_rows, neighbour_rows
from deskrank.tui.screens.sheet import Sheet
from deskrank.tui.session import LIST_MODES, SideList
from deskrank.tui.text import ACCENT, MUTED, TITLE, lines, plain

_TITLE_CHARS = 36  # so that the diagram's lines fit in 80 columns
_FRAME_ROWS = 10  # of the screen, that a picture cannot give to neighbours
_GAP = Content("")


class WhyCommands(CommandGroup):
    def why(self) -> None:
        """A section, or a member of a tree, is explained as a hit for the same words."""
        if not (target := self.target()) or not (listing := self.screen.listing):
            return
        view = listing.view
        if not listing.is_search:
            if listing.results.plan:
                plan = lines(*map(plain, listing.results.plan.splitlines()))
                self.screen.app.push_screen(Sheet("The pipeline's plan", plan))
            else:
                self.screen.inform("This list is not ranked for the query. Go back to the search first.")
            return
        options, note = view.ranking, ""
        if view.mode not in LIST_MODES:
            options |= {"mode": "objects" if view.mode == "trees" else "pages", "ranker": "default"}
            note = f"This is how the whole of it ranks on its own, in mode {options['mode']}."
        elif view.by_date:
            note = "The list is in order of date. This is how it ranks by relevance."

        def show(found: Explanation) -> None:
            self.screen.app.push_screen(Sheet("Why it is here", _in_words(found, note), _figures(found)))

        self.screen.requests.submit(
            "command", lambda: self.library.explain(view.query, target[0].id, **options), show
        )

    def picture(self) -> None:
        if not (target := self.target()):
            return
        hit, selected = target[0], self.screen.results.selected
        if isinstance(selected, Composition) and len(selected.members) > 1:
            self.ask(Picture("How they are linked", member_rows(selected), hit.id), self._follow)
        else:
            self._draw_around(hit.id)

    def _follow(self, id: str) -> None:
        """The list follows too, so the node is in the preview once the picture is closed."""
        self.show_side_list(SideList("object", id))
        self._draw_around(id)

    def _draw_around(self, id: str) -> None:
        def show(found: tuple[Hit, Links]) -> None:
            rows = neighbour_rows(*found, most=max(2, (self.screen.size.height - _FRAME_ROWS) // 2 - 1))
            self.ask(Picture("Links in, and links out", rows, id), partial(self._chosen, found[0]))

        def read() -> tuple[Hit, Links]:
            return self.library.read(id, count=0).hit, self.library.links(id, contexts=False)

        self.screen.requests.submit("command", read, show)

    def _chosen(self, centre: Hit, id: str) -> None:
        if id == ALL_LINKS:
            self.show_side_list(SideList("links", centre.id, centre.title))
        elif id != centre.id:
            self._follow(id)


def _in_words(explanation: Explanation, note: str) -> Content:
    bars = [plain(f"{bar} ", ACCENT) + plain(cause) for bar, cause in share_bars(explanation)]
    title = plain(display.title(explanation.hit), TITLE)
    return lines(
        title,
        plain(explanation.sentence),
        *([_GAP, *bars] if bars else []),
        *([_GAP, plain(note, MUTED)] if note else []),
    )


def _figures(explanation: Explanation) -> Content:
    titles = {id: clipped(title, _TITLE_CHARS) for id, title in explanation.titles.items()}
    root, *branches = flow_diagram(replace(explanation, titles=titles))
    score = plain(f"Score {explanation.hit.score:.3g}, by the ranker {explanation.ranker}.")
    if not branches:
        return score
    key = "★ holds words of the query. A share is of all the authority that links bring to the one above."
    return lines(score, _GAP, plain(root, TITLE), *map(plain, branches), _GAP, plain(key, MUTED))
