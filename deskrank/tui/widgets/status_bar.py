"""One quiet line on the index: how far an update has come, or when the last was and what still waits."""

import datetime

from textual.content import Content

from deskrank import Progress, Status
from deskrank.tui.keys import Keymap
from deskrank.tui.offers import Offer
from deskrank.tui.text import MUTED, key_hint, plain, spread
from deskrank.tui.widgets.line import Line

_STAGES = {  # what each is called, and what it counts
    "looking": ("Looking for files", ""),
    "waiting": ("Waiting for another update to finish", ""),
    "reading": ("Reading", "files"),
    "migrating": ("Upgrading the index:", "objects"),
    "preparing": ("Preparing the model:", "words"),
    "downloading": ("Downloading the model:", "bytes"),
}
_WAITING = {"meaning": "meaning", "ocr": "OCR"}


class StatusBar(Line):
    def __init__(self, keymap: Keymap) -> None:
        super().__init__()
        self._keymap = keymap

    def show(self, progress: Progress | None, status: Status | None, offer: Offer | None) -> None:
        if progress:
            self.draw(lambda width: _bar(progress, width))
            return
        state = plain(" · ".join(_state(status)) if status else "", MUTED)
        hint = [key_hint(self._keymap.key("offer"), offer.question, "offer")] if offer else []
        self.draw(lambda width: spread(state, hint, width))


def _state(status: Status) -> list[str]:
    said = []
    if status.updated:
        moment = datetime.datetime.fromisoformat(status.updated).astimezone()
        said.append(
            f"Updated {moment:%H:%M}"
            if moment.date() == datetime.date.today()
            else f"Updated {moment:%Y-%m-%d}"
        )
    if waiting := [
        f"{count:,} for {_WAITING.get(job, job)}" for job, count in status.pending.items() if count
    ]:
        said.append(f"waiting: {', '.join(waiting)}")
        if status.seconds_left:
            minutes = max(1, round(status.seconds_left / 60))
            said.append(f"{minutes} min left" if minutes < 120 else f"{minutes / 60:.0f} h left")
    return said


def _bar(progress: Progress, width: int) -> Content:
    name, unit = _STAGES.get(progress.stage, (progress.stage.title(), "objects"))
    label = f"{name} {progress.done:,} of {progress.total:,} {unit} " if progress.total else f"{name} "
    room = max(0, width - len(label))
    done = min(room, room * progress.done // max(progress.total, 1))
    return plain(label, MUTED) + plain("━" * done, "$text-primary") + plain("─" * (room - done), MUTED)
