"""Saving a search, and coming back to it."""

from collections.abc import Callable

from deskrank import SavedSearch
from deskrank.tui import saved_views
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.session import SideList, View
from deskrank.tui.text import plain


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
            return [_item(search, saved_views.count_new(self.library, search)) for search in searches]

        self.screen.requests.submit("command", items, picker.renew)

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
                lambda: self.library.save_search(name, view.query, **saved_views.options_of(view)),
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
        self.screen.requests.submit("command", lambda: saved_views.run(self.library, search, profile), show)


def _item(search: SavedSearch, new: int = 0) -> Item:
    return Item(search.name, search.name, f"{new} new · {search.query}" if new else search.query)
