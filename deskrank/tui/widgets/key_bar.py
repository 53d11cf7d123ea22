"""The few keys that matter now, and always the palette's. Each is a button too."""

from deskrank import Hit
from deskrank.export.citations import is_paper
from deskrank.tui.keys import Keymap
from deskrank.tui.listing import Answer
from deskrank.tui.session import Session
from deskrank.tui.text import fitted, key_hint, spread
from deskrank.tui.widgets.line import Line


class KeyBar(Line):
    def __init__(self, keymap: Keymap) -> None:
        super().__init__()
        self._keymap = keymap
        self._labels: dict[str, str] = {}

    def show(self, session: Session, selected: Answer | None) -> None:
        labels = _labels(session, selected)
        if labels == self._labels:
            return
        self._labels = labels
        *hints, palette = (
            key_hint(self._keymap.key(name).replace("ctrl+", "^"), label, name)
            for name, label in (labels | {"commands": "commands"}).items()
        )
        self.draw(lambda width: spread(fitted(hints, width - palette.cell_length - 2), [palette], width))


def _labels(session: Session, selected: Answer | None) -> dict[str, str]:
    """Returns the label of each command, the most useful first."""
    view = session.view
    back = {"back": "back"} if session.can_go_back else {}
    if view.is_browsing and selected:
        browsing = {"filter": "filter", "open": "open", "history": "history", "saved": "saved"}
        return back | browsing | {"help": "help", "collection": "collection", "quit": "quit"}
    if not selected:
        return back | {
            "help": "help",
            "history": "history",
            "saved": "saved",
            "collection": "collection",
            "quit": "quit",
        }
    if session.has_new_marks:
        return {"again": "search again", "relevant": "relevant", "irrelevant": "not", "undo": "undo"}
    if view.side_list and view.side_list.kind == "collection":
        return back | {"export": "export", "note": "note", "collect": "remove", "collections": "switch"}
    labels = {"open": "open"} | back
    if isinstance(selected, Hit) and (selected.copies or selected.thread) and not view.side_list:
        labels["unfold"] = "unfold"
    if isinstance(selected, Hit) and is_paper(selected):
        labels["links"] = "citations"
    keeping = {"collect": "collect", "note": "note", "export": "export", "help": "help"}
    if view.side_list or not isinstance(selected, Hit):
        return labels | {"links": labels.get("links", "links")} | keeping
    return labels | {"next_match": "next match", "filter": "filter"} | keeping | {"why": "why"}
