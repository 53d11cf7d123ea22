"""The commonest keys, as many as fit. Each is a button too."""

from deskrank.tui.keys import Keymap
from deskrank.tui.text import fitted, key_hint
from deskrank.tui.widgets.line import Line

_LABELS = {
    "help": "help",
    "commands": "commands",
    "open": "open",
    "mode": "mode",
    "links": "links",
    "collect": "collect",
    "export": "export",
    "why": "why",
    "next_match": "next match",
    "relevant": "relevant",
    "irrelevant": "not",
    "similar": "similar",
    "filter": "filter",
    "history": "history",
    "copy": "copy path",
    "zoom": "zoom",
    "back": "back",
    "quit": "quit",
}


class KeyBar(Line):
    def __init__(self, keymap: Keymap) -> None:
        super().__init__()
        hints = [
            key_hint(keymap.key(name).replace("ctrl+", "^"), label, name) for name, label in _LABELS.items()
        ]
        self.draw(lambda width: fitted(hints, width))
