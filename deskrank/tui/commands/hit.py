"""What can be done from any hit."""

from contextlib import nullcontext
from dataclasses import replace

from textual.app import SuspendNotSupported
from textual.content import Content

from deskrank import CannotRead, Explanation
from deskrank.export import display
from deskrank.export.branches import flow_diagram
from deskrank.tui import desktop
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.screens.sheet import Sheet
from deskrank.tui.session import LIST_MODES, SideList
from deskrank.tui.text import MUTED, TITLE, lines, plain

_TITLE_CHARS = 36  # so that the diagram's lines fit in 80 columns


class HitCommands(CommandGroup):
    def open(self) -> None:
        """A tag or a person has no file, so it opens as its links."""
        if not (target := self.target()):
            return
        hit, passage = target
        if not desktop.path_of(hit):
            self.links()
            return
        passage = passage or next(iter(hit.summary), None)
        self.screen.requests.submit(
            "command", lambda: desktop.launch_for(hit, passage, self.library.location), self._launch
        )

    def links(self) -> None:
        if target := self.target():
            self.show_side_list(SideList("links", target[0].id, target[0].title))

    def visit(self, id: str) -> None:
        self.show_side_list(SideList("object", id))

    def similar(self) -> None:
        if target := self.target():
            self.show_side_list(SideList("similar", target[0].id, target[0].title))

    def why(self) -> None:
        """A member of a tree or a pipeline's answer is explained as a hit for the same words."""
        if not (target := self.target()) or not (listing := self.screen.listing):
            return
        view = listing.view
        if not listing.is_search:
            said = listing.results.plan and lines(*map(plain, listing.results.plan.splitlines()))
            if said:
                self.screen.app.push_screen(Sheet("The pipeline's plan", said))
            else:
                self.screen.inform("This list is not ranked for the query. Go back to the search first.")
            return
        options, note = view.ranking, ""
        if view.mode not in LIST_MODES:
            options |= {"mode": "pages" if view.mode == "composed" else "objects", "ranker": "default"}
            note = f"This is how it ranks on its own, in mode {options['mode']}."
        elif view.by_date:
            note = "The list is in order of date. This is how it ranks by relevance."
        self.screen.requests.submit(
            "command",
            lambda: self.library.explain(view.query, target[0].id, **options),
            lambda found: self.screen.app.push_screen(Sheet("Why it ranks", _explained(found, note))),
        )

    def copy(self) -> None:
        if target := self.target():
            path = desktop.path_of(target[0]) or target[0].id
            self.screen.app.copy_to_clipboard(display.safe(path))
            self.screen.requests.submit("copy", lambda: desktop.copy(path), lambda _: None)
            self.screen.inform(f"Copied {display.short_path(path)}")

    def _launch(self, launch: desktop.Launch) -> None:
        failure = None
        try:
            with self.screen.app.suspend() if launch.in_terminal else nullcontext():
                try:  # an error that left `suspend` would leave the terminal broken
                    launch.run()
                except OSError as error:
                    failure = error.strerror
        except SuspendNotSupported:
            failure = "this terminal cannot be handed over"
        if failure:
            self.screen.show_error(CannotRead(f"cannot run {launch.command[0]}: {failure}"))
        elif not launch.in_terminal:
            self.screen.inform("Opened in another window.")


def _explained(explanation: Explanation, note: str) -> Content:
    titles = {id: display.clipped(title, _TITLE_CHARS) for id, title in explanation.titles.items()}
    root, *branches = flow_diagram(replace(explanation, titles=titles))
    diagram = [plain(root, TITLE), *map(plain, branches)]
    key = "★ holds words of the query. A share is of all that links bring to the one above."
    footnotes = [f"Ranker: {explanation.ranker}. {key if branches else ''}", note]
    gap = Content("")
    return lines(plain(explanation.sentence), gap, *diagram, gap, *(plain(f, MUTED) for f in footnotes if f))
