"""The search screen. It keeps the widgets in step with the session, and `commands` change the session."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from deskrank import DeskrankError, Facets, IndexDamaged, IndexMissing, Library
from deskrank.export.plain_text import safe
from deskrank.tui import advice
from deskrank.tui.collected import CurrentCollection
from deskrank.tui.history import History
from deskrank.tui.keys import COMMANDS, LIST_COMMANDS, Keymap, binding
from deskrank.tui.listing import Listing, fetch
from deskrank.tui.previewer import Previewer
from deskrank.tui.requests import Requests, message_of
from deskrank.tui.session import Session
from deskrank.tui.upkeep import Upkeep
from deskrank.tui.widgets.facet_bar import Browser, FacetBar
from deskrank.tui.widgets.key_bar import KeyBar
from deskrank.tui.widgets.notices import Notices
from deskrank.tui.widgets.preview import Preview
from deskrank.tui.widgets.result_list import ResultList
from deskrank.tui.widgets.search_box import SearchBox
from deskrank.tui.widgets.status_bar import StatusBar
from deskrank.tui.widgets.summary import Summary
from deskrank.tui.widgets.view_settings import ViewSettings

Handlers = Mapping[str, Callable[..., None]]  # by the command's name

_SLOW_SECONDS = 0.4  # after which a search says that it is running
_PAUSE_SECONDS = 0.2  # in the typing, for which all but the list waits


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
        self.session, self.collection = session, CurrentCollection(library)
        self.history = History(library.location)
        self.requests = Requests(self, self.show_error)
        self.listing: Listing | None = None
        self.box = SearchBox(placeholder="Type some words, or ask a question")
        self.results, self.preview = ResultList(), Preview()
        self._summary, self._status_bar, self._key_bar = Summary(), StatusBar(keymap), KeyBar(keymap)
        self.previewer = Previewer(library, self.requests, self._summary, self.preview)
        self.upkeep = Upkeep(library, self.requests, self._status_bar, self.search_in_place)
        self._advice = Static(id="advice")
        self._advice.auto_links = False
        self._handlers = make_handlers(self)
        self._typed_ahead: list[tuple[str, ...]] = []  # commands that wait for the list
        self._is_fetching = False
        self._has_chosen = False  # whether the user has acted on the list, or moved in it
        self._last_typed = 0.0
        self._to_select: str | None = None
        self._previewed: str | None = None

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Static("❯", id="prompt")
            yield self.box
            yield ViewSettings()
        yield Browser()
        yield Notices(self.keymap)
        yield Vertical(self._summary, Horizontal(self.results, self.preview), id="answers")
        yield VerticalScroll(self._advice, id="nothing", can_focus=False)
        yield FacetBar()
        yield self._status_bar
        yield self._key_bar

    def on_mount(self) -> None:
        self.box.put(self.session.view.query)
        with self.showing_errors():
            self.collection.open()
        self.show_state()
        self.call_after_refresh(self.upkeep.begin, self._cannot_open)

    def on_unmount(self) -> None:
        self.upkeep.stop()

    async def action_command(self, name: str, *arguments: str) -> None:
        await self.box.caught_up()
        self._take_text()
        self.command(name, *arguments)

    def command(self, name: str, *arguments: str) -> None:
        """Runs a command. One that is meant for a list on its way waits for it, so typing ahead is safe."""
        if name in LIST_COMMANDS and self._is_behind:
            self._typed_ahead.append((name, *arguments))
        else:
            self._has_chosen |= name in LIST_COMMANDS
            self._follow_selection()
            with self.showing_errors():
                self._handlers[name](*arguments)

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        try:
            yield
        except DeskrankError as error:
            self.show_error(error)

    def inform(self, message: str) -> None:
        self.notify(safe(message), markup=False, timeout=3)

    def show_error(self, error: BaseException) -> None:
        self.notify(safe(message_of(error)), markup=False, severity="error", timeout=8)

    # Searching

    def search(self, select: str | None = None) -> None:
        """Shows the session's view, with the answer that has this key selected."""
        if self.box.value != self.session.view.query:
            self.box.put(self.session.view.query)
        self._to_select, self._has_chosen = select, False
        self._fetch(lambda listing: self._show(listing, select))

    def search_in_place(self) -> None:
        """Fetches the list again, and leaves the selection and the preview where they are by then."""
        self._take_text()
        if self._is_behind:
            self.search(self._to_select)
        elif self._has_meaning and self.listing and self.listing.is_search and not self._is_fetching:
            self._refine()
        else:
            self._fetch(self._show_in_place)

    def _show_in_place(self, listing: Listing) -> None:
        """Until the user moves in a list of the newest, the cursor stays at its top."""
        is_untouched = listing.view.is_browsing and not self._has_chosen and not self._to_select
        self._show(listing, None if is_untouched else self.results.selected_key, in_place=True)

    @property
    def _is_behind(self) -> bool:
        """Returns whether another list is on its way, and not just more of this one."""
        view = self.session.view
        return self._is_fetching and (not self.listing or replace(self.listing.view, k=view.k) != view)

    @property
    def _has_meaning(self) -> bool:
        """Returns whether search by meaning is on, or may be, since the index is not open yet."""
        return not self.upkeep.status or "meaning" in self.upkeep.status.pending

    def show_state(self) -> None:
        is_pipeline = bool(self.listing and self.listing.results.mode == "pipeline")
        self.query_one(ViewSettings).show(self.session.view, self.collection, is_pipeline=is_pipeline)
        self.results.badge(self.session.marks, self.collection)
        self.requests.after("notices", self._until_pause, self._show_notices)

    def _show_notices(self) -> None:
        self.query_one(Notices).show(self.listing, self.session)
        self._key_bar.show(self.session, self.results.selected if self.listing else None)

    @property
    def _until_pause(self) -> float:
        """Returns the seconds until typing counts as paused. Work before then would only delay a key."""
        return max(0, self._last_typed + _PAUSE_SECONDS - time.monotonic())

    def on_input_changed(self) -> None:
        self._take_text()

    def _take_text(self) -> None:
        if self.box.value != self.session.view.query:
            self._typed_ahead.clear()
            self.requests.drop("preview", "summary")
            self._last_typed = time.monotonic()
            self.session.type(self.box.value)
            self.search()

    def _work(self, *, quick: bool) -> Callable[[], Listing]:
        view, width = self.session.view, self.results.room
        return lambda: self.results.prepare(
            fetch(self.library, view, lambda: self.collection.results, quick=quick), width
        )

    def _fetch(self, show: Callable[[Listing], None]) -> None:
        view, self._is_fetching = self.session.view, True
        self.requests.drop("facets", "suggestion", "refine")
        self.requests.submit("search", self._work(quick=self._has_meaning), show, self._show_failure)
        self.set_timer(_SLOW_SECONDS, lambda: self._show_wait(view is self.session.view))
        self.show_state()

    def _refine(self) -> None:
        """Searches with meaning, in a group of its own, so that the next key's search never waits."""
        work = self._work(quick=False)
        self.requests.submit("refine", work, self._show_refined, self._keep_words, delay=self._until_pause)

    def _keep_words(self, error: BaseException) -> None:
        """The hits by words are still good if only the model's search fails."""
        if self.listing and self.listing.is_provisional:
            self.show_error(error)
            self._show_refined(replace(self.listing, is_provisional=False))
        else:
            self._show_failure(error)

    def _show_refined(self, listing: Listing) -> None:
        """A hit that the user chose stays selected. Until they choose, the cursor stays on the best one."""
        select, chosen = self.results.selected_key, self.results.selected
        if not (self.listing and self.listing.is_provisional):
            self._show(listing, select, in_place=True)
        elif chosen and self._has_chosen:
            self._show(listing.keeping(chosen, self.results.highlighted or 0), select, in_place=True)
        else:
            self._show(listing, self._to_select)

    def _show_wait(self, is_current: bool) -> None:
        if is_current and self._is_fetching:
            self._show_prompt("…")

    def _show_prompt(self, sign: str) -> None:
        if (prompt := self.query_one("#prompt", Static)).content != sign:
            prompt.update(sign, layout=False)

    def _show(self, listing: Listing, select: str | None, *, in_place: bool = False) -> None:
        self.listing, self._is_fetching, view = listing, False, listing.view
        self.results.badge(self.session.marks, self.collection)
        self.set_class(view.is_browsing, "-browsing")
        self.results.show(listing, select)
        self.show_state()
        if listing.answers:
            self._advise(None)
            self._show_selected(in_place=in_place and select == self.results.selected_key)
        elif view.query.strip() or view.side_list:
            self._advise(advice.nothing_found(listing, self.keymap))
        else:
            self._advise(advice.welcome())
        self._fetch_extras(listing)
        if listing.is_provisional:
            self._show_prompt("…")
            self._refine()
        waiting, self._typed_ahead = self._typed_ahead, []
        for command in waiting:
            self.command(*command)

    def _fetch_extras(self, listing: Listing) -> None:
        view, facet_bar = listing.view, self.query_one(FacetBar)
        if view.is_browsing:
            count, browser = self.facets(), self.query_one(Browser)
            self.requests.submit(
                "facets",
                lambda: (count(), [] if view.query else self.library.saved_searches()),
                lambda found: browser.show(*found),
                delay=self._until_pause,
            )
        elif listing.is_search and listing.results.hits:
            self.requests.submit(
                "facets",
                self.facets(),
                facet_bar.show,
                lambda _: facet_bar.show(Facets()),
                delay=self._until_pause,
            )
        else:
            facet_bar.show(Facets())
        if view.partial and view.query.strip() and not view.side_list:
            self.requests.submit(
                "suggestion",
                lambda: self.library.complete(view.query),
                self._suggest,
                delay=self._until_pause,
            )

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
        self.remove_class("-browsing")
        self.query_one(FacetBar).show(Facets())
        if isinstance(error, IndexMissing):
            self._advise(advice.no_index("index" in self.requests.running))
        else:
            self._advise(advice.failure(message_of(error), can_rebuild=isinstance(error, IndexDamaged)))

    def _advise(self, text: Content | None) -> None:
        """Advice takes the place of the answers."""
        self._show_prompt("❯")
        self.query_one("#answers").display = text is None
        self.query_one("#nothing").display = text is not None
        if text is not None:
            self.requests.drop("preview")
            self._advice.update(text)

    # The selected answer

    def on_option_list_option_highlighted(self) -> None:
        self._has_chosen = True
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
        self.previewer.read_at(event.position, is_section=event.is_section)

    def _show_selected(self, *, in_place: bool = False) -> None:
        self._previewed, answer = self.results.selected_key, self.results.selected
        self._key_bar.show(self.session, answer)
        if answer and self.listing and in_place:
            self.previewer.renew(answer, self.listing)
        elif answer and self.listing:
            self.previewer.show(answer, self.listing, self._until_pause)

    def _cannot_open(self, error: BaseException) -> None:
        self._show_failure(error)
        if isinstance(error, IndexMissing):
            self.command("add_folder")
