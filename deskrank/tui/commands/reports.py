"""Collecting answers and passages, and writing them to a file."""

import os
import re
from functools import partial

from deskrank import Excerpt, Hit, Results
from deskrank.export.display import answers
from deskrank.export.plain_text import clipped, counted, short_path
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.listing import key_of
from deskrank.tui.requests import message_of
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.session import SideList
from deskrank.tui.text import lines, plain

_FORMATS = "The ending chooses the format: .html, .md, .json, .csv or .bib."
_QUOTED_CHARS = 220


class ReportCommands(CommandGroup):
    def collect(self) -> None:
        if self.target() and (answer := self.screen.results.selected):
            view = self.session.view
            as_section = view.mode == "sections" and not view.side_list

            def toggle() -> None:
                self.screen.collection.toggle(answer, view.query, as_section=as_section)
                self._show_collected()

            if not as_section and any(kept.note for kept in self.screen.collection.passages(key_of(answer))):
                self.confirm("You wrote a note on this answer", "Let both go", toggle)
            else:
                toggle()

    def collect_passage(self) -> None:
        if not (target := self._passage()):
            return
        hit, passage = target
        self.screen.collection.toggle_passage(hit, passage, self.session.view.query)
        self.screen.inform(
            f"{counted(len(self.screen.collection.passages(hit.id)), 'passage')} collected from it."
        )
        self._show_collected()

    def note(self) -> None:
        if not (target := self._passage()):
            return
        hit, passage = target

        def keep(text: str) -> None:
            collection.annotate(hit, passage, text, self.session.view.query)
            self._show_collected()

        collection = self.screen.collection
        quoted = plain(clipped(passage.text, _QUOTED_CHARS), "italic")
        title, old = f"A note on this passage, in {collection.name}", collection.note_on(hit, passage)
        self.ask(Prompt(title, quoted, old, "Keep", may_be_empty=True), keep)

    def collection(self) -> None:
        self.show_side_list(SideList("collection"))

    def collections(self) -> None:
        def choose(name: str) -> None:
            if name:
                self.screen.collection.open(name)
                self._show_collected()
                self.screen.inform(f"Now collecting in {name}.")
            else:
                self.ask(Prompt("A new collection", plain("Name it."), "", "Start"), choose)

        items = [
            Item(name, name, counted(size, "answer")) for name, size in self.library.collections().items()
        ]
        self.ask(Picker("Collect in", [*items, Item("", "A new collection…")]), choose)

    def rename_collection(self) -> None:
        def rename(name: str) -> None:
            self.screen.collection.rename(name)
            self._show_collected()

        note = plain("Its name is the title of its report.")
        self.ask(Prompt("Rename the collection", note, self.screen.collection.name, "Rename"), rename)

    def clear_collection(self) -> None:
        def clear() -> None:
            collection.clear()
            self._show_collected()

        if collection := self.screen.collection:
            self.confirm(f"{collection.name} holds {counted(len(collection), 'answer')}", "Empty it", clear)

    def export(self) -> None:
        """Exports the list or the collection, and asks which if there are both."""
        collection, is_shown = self.screen.collection, self.session.view.side_list == SideList("collection")
        if not collection:
            self.export_list()
        elif is_shown or not self.screen.results.selected:
            self.export_collection()
        else:
            choices = [
                Item("export_collection", f"The collection {collection.name}"),
                Item("export_list", "This list"),
            ]
            self.ask(Picker("Export", choices), self.screen.command)

    def export_collection(self) -> None:
        results = self.screen.collection.results
        self._ask_where("the collection", results, _file_name(results))

    def export_list(self) -> None:
        if self.target() and self.screen.listing:
            results = self.screen.listing.results
            self._ask_where("the list", results, _file_name(results))
        else:
            self.screen.inform("There is nothing to export. Search first.")

    def _passage(self) -> tuple[Hit, Excerpt] | None:
        """Returns the passage under the preview's cursor, or says that there is none."""
        hit, passage = self.target() or (None, None)
        if hit and not passage:
            self.screen.inform("Move the preview's cursor to a passage first.")
        return (hit, passage) if hit and passage else None

    def _show_collected(self) -> None:
        if self.session.view.side_list == SideList("collection"):
            self.screen.search_in_place()
        else:
            self.screen.show_state()
            self.screen.results.redraw()

    def _ask_where(self, what: str, results: Results, name: str, problem: str = "") -> None:
        """Asks for a file's name, and asks again after a failure or a refusal to overwrite."""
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
                    lambda _: self.screen.inform(f"Exported to {short_path(path)}"),
                    lambda error: again(name, message_of(error)),
                )

        note = lines(plain(_FORMATS), plain(problem, "$text-error")) if problem else plain(_FORMATS)
        title = f"Export {what}: {counted(len(answers(results)), 'answer')}"
        self.ask(Prompt(title, note, name, "Export", is_path=True), write)


def _file_name(results: Results) -> str:
    return ("-".join(re.findall(r"\w+", results.query.lower()))[:40] or "results") + ".html"
