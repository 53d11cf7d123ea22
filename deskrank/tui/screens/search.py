"""The search screen. It keeps the widgets in step with the session, and `commands` change the session."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from deskrank import Composition, Facets, IndexDamaged, IndexMissing, Library, Reading, Status
from deskrank.export.display import counted, safe
from deskrank.tui import advice
from deskrank.tui.background_indexer import BackgroundIndexer
from deskrank.tui.collected import CollectedAnswers
from deskrank.tui.history import History
from deskrank.tui.keys import COMMANDS, LIST_COMMANDS, Keymap, binding
from deskrank.tui.listing import Listing, fetch
from deskrank.tui.requests import Requests, message_of
from deskrank.tui.session import Session
from deskrank.tui.widgets.facet_bar import FacetBar
from deskrank.tui.widgets.index_bar import IndexBar
from deskrank.tui.widgets.key_bar import KeyBar
from deskrank.tui.widgets.mode_bar import ModeBar
from deskrank.tui.widgets.notices import Notices
from deskrank.tui.widgets.preview import LEAD, WINDOW, Preview
from deskrank.tui.widgets.result_list import ResultList, best_passage
from deskrank.tui.widgets.search_box import SearchBox
from deskrank.tui.widgets.summary import Summary

Handlers = Mapping[str, Callable[..., None]]  # by the command's name

_SLOW_SECONDS = 0.4  # after which a search says that it is running


class SearchScreen(Screen[None], inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = [binding(name) for name in COMMANDS]
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]  # noqa: RUF012

    def __init__(
        self,
        library: Library,
        session: Session,
        keymap: Keymap,
        make_handlers: Callable[["SearchScreen"], Handlers],
    ) -> None:
        super().__init__()
        self.library, self.keymap = library, keymap
        self.session, self.collection = session, CollectedAnswers()
        self.history = History(library.location)
        self.requests = Requests(self, self.show_error)
        self.indexer = BackgroundIndexer(library, self.requests, self)
        self.listing: Listing | None = None
        self.box = SearchBox(placeholder="Search, or write a pipeline")
        self.results, self.preview = ResultList(), Preview()
        self._advice = Static("" if session.view.query else advice.welcome(None, keymap), id="advice")
        self._advice.auto_links = False
        self._status: Status | None = None
        self._handlers = make_handlers(self)
        self._typed_ahead: list[tuple[str, ...]] = []  # commands that wait for the list
        self._is_fetching = False
        self._to_select: str | None = None
        self._previewed: str | None = None

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Static("❯", id="prompt")
            yield self.box
        yield ModeBar()
        yield FacetBar()
        yield Notices(self.keymap)
        with Horizontal(id="answers"):
            yield self.results
            yield Vertical(Summary(), self.preview, id="reading")
        yield VerticalScroll(self._advice, id="nothing", can_focus=False)
        yield IndexBar()
        yield KeyBar(self.keymap)

    def on_mount(self) -> None:
        self.box.put(self.session.view.query)
        self.show_state()
        self.call_after_refresh(
            self.requests.submit, "status", self.library.status, self._start, self._cannot_start
        )

    def on_unmount(self) -> None:
        self.indexer.stop()

    async def action_command(self, name: str, *arguments: str) -> None:
        await self.box.caught_up()
        self._take_text()
        self.command(name, *arguments)

    def command(self, name: str, *arguments: str) -> None:
        """One that is meant for a list still on its way waits for it, so typing ahead is safe."""
        if name in LIST_COMMANDS and self._is_behind:
            self._typed_ahead.append((name, *arguments))
        else:
            self._follow_selection()
            self._handlers[name](*arguments)

    def inform(self, message: str) -> None:
        self.notify(safe(message), markup=False, timeout=3)

    def show_error(self, error: BaseException) -> None:
        self.notify(safe(message_of(error)), markup=False, severity="error", timeout=8)

    # Searching

    def search(self, select: str | None = None) -> None:
        """Show the session's view, with the answer that has this key selected."""
        if self.box.value != self.session.view.query:
            self.box.put(self.session.view.query)
        self._to_select = select
        self._fetch(lambda listing: self._show(listing, select))

    def search_in_place(self) -> None:
        """Fetch the list again, and leave the selection and the preview where they are by then."""
        self._take_text()
        if self._is_behind:
            self.search(self._to_select)
        else:
            self._fetch(lambda listing: self._show(listing, self.results.selected_key, in_place=True))

    @property
    def _is_behind(self) -> bool:
        """Whether another list is on its way, and not just more of this one."""
        view = self.session.view
        return self._is_fetching and (not self.listing or replace(self.listing.view, k=view.k) != view)

    def show_state(self) -> None:
        is_pipeline = bool(self.listing and self.listing.results.mode == "pipeline")
        self.query_one(ModeBar).show(self.session, is_pipeline=is_pipeline, collected=len(self.collection))
        self.query_one(Notices).show(self.listing, self.session)
        self.results.badge(self.session.marks, self.collection)

    def on_input_changed(self) -> None:
        self._take_text()

    def _take_text(self) -> None:
        if self.box.value != self.session.view.query:
            self._typed_ahead.clear()
            self.session.type(self.box.value)
            self.search()

    def _fetch(self, show: Callable[[Listing], None]) -> None:
        view, collected = self.session.view, self.collection.results
        self._is_fetching = True
        self.requests.drop("facets", "suggestion")
        self.requests.submit("search", lambda: fetch(self.library, view, collected), show, self._show_failure)
        self.set_timer(_SLOW_SECONDS, lambda: self._show_wait(view is self.session.view))
        self.show_state()

    def _show_wait(self, is_current: bool) -> None:
        if is_current and self._is_fetching:
            self.query_one("#prompt", Static).update("…")

    def _show(self, listing: Listing, select: str | None, *, in_place: bool = False) -> None:
        self.listing, self._is_fetching, view = listing, False, listing.view
        self.show_state()
        self.results.show(listing, select)
        if listing.results.hits:
            self._advise(None)
            self._show_selected(in_place=in_place and select == self.results.selected_key)
        elif view.query.strip() or view.side_list:
            self._advise(advice.nothing_found(listing, self.keymap))
        else:
            self._advise(advice.welcome(self._status, self.keymap))
        self._fetch_extras(listing)
        waiting, self._typed_ahead = self._typed_ahead, []
        for command in waiting:
            self.command(*command)

    def _fetch_extras(self, listing: Listing) -> None:
        view, facet_bar = listing.view, self.query_one(FacetBar)
        if listing.is_search and listing.results.hits:
            self.requests.submit("facets", self.facets(), facet_bar.show, lambda _: facet_bar.show(Facets()))
        else:
            facet_bar.show(Facets())
        if view.partial and view.query.strip() and not view.side_list:
            self.requests.submit("suggestion", lambda: self.library.complete(view.query), self._suggest)

    def facets(self) -> Callable[[], Facets]:
        view = self.session.view
        mode = "objects" if view.mode in ("objects", "trees") else "pages"
        return lambda: self.library.facets(view.query, mode=mode, partial=view.partial)

    def _suggest(self, ways: list[str]) -> None:
        """Only a field is hinted at. A guess at the end of every word would distract."""
        if ways and ":" in ways[0].rpartition(" ")[2]:
            self.box.suggest(ways[0])

    def _show_failure(self, error: BaseException) -> None:
        self.listing, self._is_fetching, self._typed_ahead = None, False, []
        self.show_state()
        self.query_one(FacetBar).show(Facets())
        if isinstance(error, IndexMissing):
            self._advise(advice.no_index("index" in self.requests.running))
        else:
            self._advise(advice.failure(message_of(error), can_rebuild=isinstance(error, IndexDamaged)))

    def _advise(self, text: Content | None) -> None:
        """Advice takes the place of the answers."""
        self.query_one("#prompt", Static).update("❯", layout=False)
        self.query_one("#answers").display = text is None
        self.query_one("#nothing").display = text is not None
        if text is not None:
            self.requests.drop("preview")
            self._advice.update(text)

    # The selected answer

    def on_option_list_option_highlighted(self) -> None:
        self._follow_selection()

    def _follow_selection(self) -> None:
        if self.results.selected_key != self._previewed:
            self._show_selected()

    def on_result_list_at_end(self) -> None:
        if self.listing and self.listing.may_have_more and self.listing.view == self.session.view:
            self.session.ask_for_more()
            self.search_in_place()

    def on_option_list_option_selected(self) -> None:
        self.command("open")

    def on_preview_wanted(self, event: Preview.Wanted) -> None:
        self.read_at(event.position)

    def read_at(self, position: int) -> None:
        start = max(0, position - LEAD)
        self._read(start, lambda reading: self.preview.show(reading, start, position))

    def _show_selected(self, *, in_place: bool = False) -> None:
        self._previewed = self.results.selected_key
        if not (answer := self.results.selected):
            return
        self.query_one(Summary).show(answer)
        if isinstance(answer, Composition):
            if not in_place:
                self.requests.drop("preview")
                self.preview.show(answer)
        elif not in_place:
            passage = best_passage(answer.summary)
            self.preview.expect(answer, passage)
            self.read_at(passage.position if passage else 0)
        elif "preview" not in self.requests.running:
            self._read(self.preview.start, self.preview.renew)

    def _read(self, start: int, show: Callable[[Reading], None]) -> None:
        hit, listing = self.results.selected, self.listing
        if listing and hit and not isinstance(hit, Composition):
            view = listing.view
            has_own_words = listing.results.mode in ("pipeline", "collection")
            words = " ".join(hit.matched) if has_own_words else view.query
            self.requests.submit(
                "preview",
                lambda: self.library.read(hit.id, words, start=start, count=WINDOW, partial=view.partial),
                show,
            )

    # The index

    def _start(self, status: Status) -> None:
        self._renew(status)
        self.indexer.start()

    def _cannot_start(self, error: BaseException) -> None:
        self._show_failure(error)
        if isinstance(error, IndexMissing):
            self.command("add_folder")

    def on_background_indexer_progressed(self, event: BackgroundIndexer.Progressed) -> None:
        self.query_one(IndexBar).show(event.progress)

    def on_background_indexer_changed(self) -> None:
        self.requests.submit("status", self.library.status, self._renew)

    def _renew(self, status: Status) -> None:
        self._status = status
        self.search_in_place()

    def on_background_indexer_finished(self, event: BackgroundIndexer.Finished) -> None:
        report = event.report
        skipped = f" {len(report.skipped):,} skipped: see deskrank status." if report.skipped else ""
        self.inform(f"Indexed {counted(report.added + report.updated, 'file')}.{skipped}")

    def on_background_indexer_failed(self, event: BackgroundIndexer.Failed) -> None:
        self.show_error(event.error)
        if not self._status:
            self._advise(advice.no_index(is_indexing=False))
        elif event.was_asked_for:  # the folders that were there before are still to be watched
            self.indexer.start()
