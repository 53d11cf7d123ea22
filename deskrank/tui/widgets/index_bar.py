"""How far indexing has come."""

from textual.content import Content

from deskrank import Progress
from deskrank.tui.text import MUTED, plain
from deskrank.tui.widgets.line import Line


class IndexBar(Line):
    def show(self, progress: Progress | None) -> None:
        self.display = progress is not None
        if progress:
            self.draw(lambda width: _bar(progress, width))


def _bar(progress: Progress, width: int) -> Content:
    unit = "files" if progress.stage == "reading" else "objects"
    counts = f"{progress.done:,} of {progress.total:,} {unit}" if progress.total else "for files"
    label = f"{progress.stage.title()} {counts} "
    room = max(0, width - len(label))
    done = min(room, room * progress.done // max(progress.total, 1))
    return plain(label, MUTED) + plain("━" * done, "$text-primary") + plain("─" * (room - done), MUTED)
