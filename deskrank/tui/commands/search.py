"""Changing the query, and how it is answered."""

from deskrank import Facets, ProfileInfo
from deskrank.export.display import leaders, title
from deskrank.export.plain_text import safe
from deskrank.modes import RANKERS
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.session import LIST_MODES, SideList
from deskrank.tui.text import tail

_MODES = {
    "pages": "documents, messages and records",
    "sections": "several places in one document",
    "objects": "people, tags and folders too",
    "composed": "documents that answer together",
    "trees": "how the words are connected",
}
_RANKERS = {
    "default": "what measures best",
    "words": "the default, without meaning",
    "text": "the words alone, without links or meaning",
    "objectrank": "ObjectRank, as published",
    "objectrank2": "ObjectRank2, as published",
    "relhits": "hubs and authorities",
    "thesis": "every word, on the fewest pages",
    "blinks": "BLINKS, as published",
    "bidirectional": "bidirectional search",
    "ci-rank": "CI-Rank, as published",
}


class SearchCommands(CommandGroup):
    def next_hit(self) -> None:
        self.screen.results.move(1)

    def previous_hit(self) -> None:
        self.screen.results.move(-1)

    def put(self, query: str) -> None:
        self.session.type(safe(query), partial=False)
        self.screen.search()

    def complete(self) -> None:
        text, listing = self.screen.box.value, self.screen.listing
        mended = listing.results.suggestion if listing and listing.view.query == text else None

        def offer(ways: list[str]) -> None:
            if self.screen.box.value != text:
                return
            if len(ways) > 1:
                self.ask(Picker("Complete", [Item(way, tail(way, 60)) for way in ways]), self.put)
            elif ways:
                self.put(ways[0])

        if mended:
            self.put(mended)
        else:
            self.screen.requests.submit("command", lambda: self.library.complete(text), offer)

    def history(self) -> None:
        if queries := self.screen.history.queries():
            self.ask(Picker("Earlier queries", [Item(query, query) for query in queries]), self.put)
        else:
            self.screen.inform("No earlier queries yet. One is kept when you use one of its answers.")

    def modes(self) -> None:
        self.ask(Picker("Search for", [Item(mode, mode, _MODES[mode]) for mode in RANKERS]), self.choose_mode)

    def pipeline(self) -> None:
        """Starts one from a type, so that the box shows how they are written."""
        status = self.screen.upkeep.status
        items = [Item(name, name, f"{count:,}") for name, count in (status.objects if status else {}).items()]
        self.ask(Picker("Start a pipeline with the type", items), lambda name: self.put(f"type {name} > "))

    def mode(self) -> None:
        self.session.next_mode(1)
        self.screen.search()

    def previous_mode(self) -> None:
        self.session.next_mode(-1)
        self.screen.search()

    def choose_mode(self, mode: str) -> None:
        self.session.choose_mode(mode)
        self.screen.search()

    def filter(self) -> None:
        def offer(facets: Facets) -> None:
            counts = {**facets.folders, **facets.kinds, **facets.types, **facets.years, **facets.months}
            items = [Item(term, _short(term), f"{count:,}") for term, count in counts.items()]
            if items:
                self.ask(Picker("Filter by folder, kind or date", items), self.narrow)
            else:
                self.screen.inform("There are no matches to filter.")

        if (listing := self.screen.listing) and not (listing.is_search or listing.view.is_browsing):
            self.screen.inform("Only a search can be filtered. In a pipeline, add: > type NAME")
        else:
            self.screen.requests.submit("command", self.screen.facets(), offer)

    def narrow(self, term: str) -> None:
        self.session.narrow(safe(term), self.screen.results.selected_key)
        self.screen.search()

    def sort(self) -> None:
        if self.session.view.mode in LIST_MODES:
            self.session.toggle_sort()
            self.screen.search()
        else:
            self.screen.inform("Only pages and objects can be sorted by date.")

    def fold(self) -> None:
        self.session.toggle_fold()
        self.screen.search(select=self.screen.results.selected_key)

    def leaders(self) -> None:
        groups = leaders(self.screen.listing.results) if self.screen.listing else {}
        if items := [Item(hit.id, title(hit), hit.type) for hits in groups.values() for hit in hits]:
            self.ask(
                Picker("Leading for this query", items),
                lambda id: self.show_side_list(SideList("object", id)),
            )
        else:
            self.screen.inform("No author, person, tag or venue stands out for this search.")

    def ranker(self) -> None:
        def use(name: str) -> None:
            self.session.choose_ranker(name)
            self.screen.search()

        mode = self.session.view.mode
        self.ask(Picker(f"Ranker for {mode}", [Item(r, r, _RANKERS.get(r, "")) for r in RANKERS[mode]]), use)

    def profile(self) -> None:
        def use(name: str) -> None:
            self.session.choose_profile(name)
            self.screen.search()

        def offer(profiles: list[ProfileInfo]) -> None:
            self.ask(Picker("Ranking profile", [Item(p.name, p.name, p.description) for p in profiles]), use)

        self.screen.requests.submit("command", self.library.profiles, offer)

    def back(self) -> None:
        if self.screen.has_class("-zoomed"):
            self.screen.remove_class("-zoomed")
        else:
            self.screen.search(select=self.session.back())


def _short(term: str) -> str:
    field, _, value = term.partition(":")
    return f"{field}:{tail(value, 50)}"
