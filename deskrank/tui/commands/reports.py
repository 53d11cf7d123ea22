"""Collecting answers and passages, and writing them to a file."""

import os
import re
from functools import partial

from deskrank import Results
from deskrank.export.display import counted, short_path
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.requests import message_of
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.session import SideList
from deskrank.tui.text import lines, plain

_FORMATS = "The ending chooses the format: .html, .md, .json or .csv."


class ReportCommands(CommandGroup):
    def collect(self) -> None:
        if self.target() and (answer := self.screen.results.selected):
            self.screen.collection.toggle(answer, self.session.view.query)
            self._show_collected()

    def collect_passage(self) -> None:
        if not (target := self.target()):
            return
        hit, passage = target
        if not passage:
            self.screen.inform("Move the preview's cursor to a passage first.")
            return
        self.screen.collection.toggle_passage(hit, passage, self.session.view.query)
        self.screen.inform(
            f"{counted(len(self.screen.collection.passages(hit.id)), 'passage')} collected from it."
        )
        self._show_collected()

    def collection(self) -> None:
        self.show_side_list(SideList("collection"))

    def clear_collection(self) -> None:
        self.screen.collection.clear()
        self._show_collected()

    def export(self) -> None:
        if self.screen.collection:
            self._ask_where("the collection", self.screen.collection.results, "collection.html")
        else:
            self.export_list()

    def export_list(self) -> None:
        if self.target() and self.screen.listing:
            results = self.screen.listing.results
            name = "-".join(re.findall(r"\w+", results.query.lower()))[:40] or "results"
            self._ask_where("the list", results, f"{name}.html")
        else:
            self.screen.inform("There is nothing to export. Search first.")

    def _show_collected(self) -> None:
        if self.session.view.side_list == SideList("collection"):
            self.screen.search_in_place()
        else:
            self.screen.show_state()
            self.screen.results.redraw()

    def _exported(self, results: Results, path: str) -> None:
        if results.mode == "collection":
            self.screen.collection.exported = results
        self.screen.inform(f"Exported to {short_path(path)}")

    def _ask_where(self, what: str, results: Results, name: str, problem: str = "") -> None:
        """Asks again after a failure, or a refusal to overwrite."""
        again = partial(self._ask_where, what, results)

        def write(name: str, force: bool = False) -> None:
            path = os.path.abspath(os.path.expanduser(name))
            if os.path.isfile(path) and not force:
                choices = [Item("no", "Choose another name"), Item("yes", "Overwrite it")]
                question = Picker("That file exists", choices, plain(short_path(path)))
                self.ask(question, lambda answer: write(name, True) if answer == "yes" else again(name))
            else:
                self.screen.requests.submit(
                    "export",
                    lambda: self.library.export(results, path, force=force),
                    lambda _: self._exported(results, path),
                    lambda error: again(name, message_of(error)),
                )

        note = lines(plain(_FORMATS), plain(problem, "$text-error")) if problem else plain(_FORMATS)
        title = f"Export {what}: {counted(len(results.hits), 'answer')}"
        self.ask(Prompt(title, note, name, "Export", is_path=True), write)
