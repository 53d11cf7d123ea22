"""Keeps the index up to date while the UI is open, and the status line with it."""

import time
from collections.abc import Callable

from deskrank import IndexReport, Library, Progress, ServiceStatus, Status
from deskrank.export.plain_text import counted, safe
from deskrank.tui.background_indexer import BackgroundIndexer, Job, UpdateCancelled
from deskrank.tui.offers import DeclinedOffers, Offer, offers
from deskrank.tui.requests import Requests, message_of
from deskrank.tui.widgets.status_bar import StatusBar

_BACKLOG_STAGES = ("embedding", "ocr")
_BACKLOG_SECONDS = 5  # between two counts of what waits


class Upkeep:
    def __init__(
        self, library: Library, requests: Requests, bar: StatusBar, changed: Callable[[], None]
    ) -> None:
        """`changed` is called when the answers to a query may have changed."""
        self._library, self._requests, self._bar, self._changed = library, requests, bar, changed
        self._indexer = BackgroundIndexer(library, requests, self)
        self._declined = DeclinedOffers(library.location)
        self._withdrawn = set(self._declined.commands())
        self._can_install_service = self._is_stopped = False
        self._progress: Progress | None = None
        self._counted = 0.0
        self._said: set[str] = set()
        self.status: Status | None = None

    @property
    def offer(self) -> Offer | None:
        """Returns one offer at a time, and none before there is something to search."""
        found = offers(self.status, can_install_service=self._can_install_service) if self.status else []
        return next((offer for offer in found if self.may_offer(offer.command)), None)

    def may_offer(self, command: str) -> bool:
        """Whoever refused one model, and has none, is not offered the other."""
        has_meaning = self.status and "meaning" in self.status.pending
        if command == "multilingual" and not has_meaning and not self.may_offer("meaning"):
            return False
        return command not in self._withdrawn

    def begin(self, failed: Callable[[BaseException], None]) -> None:
        """Opens the index, and then catches up and watches. `failed` hears if it cannot be opened."""

        def opened(status: Status) -> None:
            self._progress = None
            self._show_status(status)
            self._changed()
            self._indexer.start(Job())

        self._requests.submit("open", self._library.status, opened, failed)
        if "service" not in self._withdrawn:
            self._requests.submit(
                "service", self._library.service_status, self._learn_of_service, lambda _: None
            )

    def start(self, job: Job) -> None:
        self.progressed(Progress(stage="looking", done=0, total=0))
        self._indexer.start(job)

    def stop(self) -> None:
        self._is_stopped = True
        self._indexer.stop()

    def upgrade_progressed(self, progress: Progress) -> None:
        """Shows an upgrade's progress, from its thread. If the user quits, it goes on at the next start."""
        if self._is_stopped:
            raise UpdateCancelled
        if progress.stage != "searchable":
            self._requests.call_soon(
                self.progressed, Progress(stage="migrating", done=progress.done, total=progress.total)
            )

    def withdraw(self, command: str, *, for_good: bool) -> None:
        self._withdrawn.add(command)
        if for_good:
            self._declined.add(command)
        self._draw()

    def progressed(self, progress: Progress | None) -> None:
        if progress and progress.stage == "searchable":
            self._recount(then_search=True)
        elif progress and progress.stage in _BACKLOG_STAGES:
            self._progress = None  # The words are searchable, and the status line counts what waits.
            is_done = progress.done == progress.total
            if is_done or time.monotonic() - self._counted > _BACKLOG_SECONDS:
                self._recount(then_search=is_done)
        else:
            self._progress = progress
            self._draw()

    def updated(self, report: IndexReport, job: Job) -> None:
        """A report that counts nothing may follow another process's update, so each is acted on."""
        if job.folders or job.rebuild:
            skipped = f" {len(report.skipped):,} skipped: see deskrank status." if report.skipped else ""
            self._bar.notify(f"Indexed {counted(report.added + report.updated, 'file')}.{skipped}", timeout=3)
        for note in report.notes:
            if note not in self._said:
                self._said.add(note)
                self._bar.notify(safe(note), markup=False, severity="warning", timeout=12)
        self._recount(then_search=True)

    def failed(self, error: BaseException, job: Job) -> None:
        self._bar.notify(safe(message_of(error)), markup=False, severity="error", timeout=12)
        if not self.status:
            self._changed()
        elif job != Job():  # the folders that were there before are still to be watched
            self._indexer.start(Job())

    def _recount(self, *, then_search: bool) -> None:
        def show(status: Status) -> None:
            self._show_status(status)
            if then_search:
                self._changed()

        self._counted = time.monotonic()
        self._requests.submit("status" if then_search else "backlog", self._library.status, show)

    def _learn_of_service(self, service: ServiceStatus) -> None:
        self._can_install_service = bool(service.manager) and not service.installed
        self._draw()

    def _show_status(self, status: Status) -> None:
        self.status = status
        self._draw()

    def _draw(self) -> None:
        self._bar.show(self._progress, self.status, self.offer)
