"""Saving a search, and coming back to it."""

from collections.abc import Callable
from typing import Any

from deskrank import DeskrankError, Library, NotFound, SavedSearch
from deskrank.export.display import members
from deskrank.export.plain_text import safe
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.session import Round, SavedRun, SideList, View
from deskrank.tui.text import plain

MAX_NEW = 100


class SavedCommands(CommandGroup):
    def save_search(self) -> None:
        if not (listing := self.screen.listing) or not listing.is_search or not listing.view.query.strip():
            self.screen.inform("Search first. Pipelines and lists of links cannot be saved.")
            return
        self.session.finish_word()  # so that the list shows what is saved
        self.screen.search(select=self.screen.results.selected_key)
        view = self.session.view
        note = plain("It keeps its mode, filters and feedback, and later shows what is new.")
        name = view.saved.name if view.saved else view.query.strip()
        self.ask(Prompt("Save this search as", note, name, "Save"), lambda name: self._save(name, view))

    def saved(self) -> None:
        """The list opens at once, and learns what is new in each."""
        if not (searches := self.library.saved_searches()):
            self.screen.inform("No search is saved yet.")
            return
        picker = self._choose("Saved searches", searches, self._open)

        def items() -> list[Item]:
            return [_item(search, _count_new(self.library, search)) for search in searches]

        self.screen.requests.submit("command", items, picker.renew)

    def run_saved(self, name: str) -> None:
        for search in self.library.saved_searches():
            if search.name == name:
                self._open(search)

    def delete_saved(self) -> None:
        def delete(search: SavedSearch) -> None:
            self.library.delete_saved(search.name)
            self.screen.inform(f"Deleted the saved search {search.name}.")

        self._choose("Delete a saved search", self.library.saved_searches(), delete)

    def only_new(self) -> None:
        if (saved := self.session.view.saved) and saved.new:
            self.show_side_list(SideList("new", title=saved.name, ids=saved.new))
        else:
            self.screen.inform("Nothing is new. Open a saved search to see what is.")

    def _choose(self, title: str, searches: list[SavedSearch], then: Callable[[SavedSearch], None]) -> Picker:
        by_name = {search.name: search for search in searches}
        picker = Picker(title, list(map(_item, searches)))
        self.ask(picker, lambda name: then(by_name[name]))
        return picker

    def _save(self, name: str, view: View) -> None:
        def save() -> None:
            self.screen.requests.submit(
                f"save {name}",
                lambda: self.library.save_search(name, view.query, **_options_of(view)),
                lambda _: self.screen.inform(f"Saved the search {name}."),
            )

        if any(search.name == name for search in self.library.saved_searches()):
            self.confirm(f"A search is saved as {name} already", "Replace it", save)
        else:
            save()

    def _open(self, search: SavedSearch) -> None:
        def show(view: View) -> None:
            self.session.restore(view, self.screen.results.selected_key)
            self.screen.search()

        profile = self.session.view.profile
        self.screen.requests.submit("command", lambda: run(self.library, search, profile), show)


def _item(search: SavedSearch, new: int = 0) -> Item:
    return Item(search.name, search.name, f"{new} new · {search.query}" if new else search.query)


def _options_of(view: View) -> dict[str, Any]:
    """Returns the options that differ from the usual, as `Library.save_search` takes them."""
    chosen, usual = view.ranking | view.order, View().ranking | View(query="words").order
    return {name: value for name, value in chosen.items() if value != usual[name]}


def _count_new(library: Library, search: SavedSearch) -> int:
    """Counts a saved search's new answers. This does not count as a run."""
    try:
        return len(_new_ids(library, search, remember=False))
    except DeskrankError:  # which opening it will show
        return 0


def run(library: Library, search: SavedSearch, usual_profile: str) -> View:
    options = search.options
    marks = {
        id: mark == "relevant"
        for mark in ("relevant", "irrelevant")
        for id in options.get(mark, ())
        if _is_indexed(library, id)
    }
    return View(
        query=safe(search.query),
        mode=options.get("mode", "pages"),
        ranker=options.get("ranker", "default"),
        profile=options.get("profile") or usual_profile,
        method=options.get("feedback", "default"),
        by_date=options.get("sort") == "date",
        fold=options.get("fold", True),
        rounds=(Round(marks, tuple(options.get("without", ()))),) if marks else (),
        saved=SavedRun(search.name, search.last_run, _new_ids(library, search, remember=True)),
    )


def _new_ids(library: Library, search: SavedSearch, *, remember: bool) -> tuple[str, ...]:
    k = None if search.options.get("mode") in ("composed", "trees") else MAX_NEW
    options = {"summary_chars": 0, "fold": False} | ({"k": k} if k else {})
    answers = library.run_saved(search.name, new=True, remember=remember, **options).hits
    return tuple(dict.fromkeys(hit.id for answer in answers for hit in members(answer)))


def _is_indexed(library: Library, id: str) -> bool:
    try:
        library.read(id, count=0)
    except NotFound:
        return False
    return True
