"""Every command of the search screen: its name, its keys and what it does."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from textual.binding import Binding
from textual.keys import Keys

from deskrank import BadSettings
from deskrank.settings import require_known


class Command(NamedTuple):
    name: str  # of its method in `commands`, and in the [keys] table
    keys: str
    description: str


# The search box keeps the focus, so no key here types or edits text, and none is tmux's ctrl+b.
# Laptops and terminals take function keys, so each has a second key.
SECTIONS = {
    "Search": (
        Command("next_hit", "down,ctrl+n", "Select the next answer"),
        Command("previous_hit", "up,ctrl+p", "Select the previous answer"),
        Command("complete", "tab", "Complete the word, or mend its spelling"),
        Command("history", "ctrl+r", "Recall an earlier query"),
        Command("modes", "", "Search pages, sections, objects or trees"),
        Command("mode", "ctrl+t", "Next mode"),
        Command("previous_mode", "shift+tab", "Previous mode"),
        Command("filter", "ctrl+f", "Filter by folder, kind or date"),
        Command("sort", "alt+t,f9", "Sort by date, or by relevance"),
        Command("fold", "", "Fold copies and threads, or list them all"),
        Command("leaders", "alt+l", "Go to a leading author, tag or venue"),
        Command("pipeline", "", "Write a pipeline of filters"),
        Command("ranker", "", "Choose the ranker"),
        Command("profile", "", "Choose the ranking profile"),
        Command("back", "escape", "Go back, or clear the query"),
    ),
    "Preview": (
        Command("next_match", "ctrl+j,f3", "Go to the next best match"),
        Command("previous_match", "alt+j,f2", "Go to the match before"),
        Command("next_passage", "shift+down", "Go to the next passage"),
        Command("previous_passage", "shift+up", "Go to the previous passage"),
        Command("page_down", "pagedown", "Scroll the preview down"),
        Command("page_up", "pageup", "Scroll the preview up"),
        Command("scroll_summary", "ctrl+down,alt+down", "Scroll the summary, and start it over"),
        Command("zoom", "alt+z,f12", "Widen the preview, or narrow it"),
    ),
    "The selected hit": (
        Command("open", "enter", "Open the file at this passage"),
        Command("inside", "alt+i", "Search inside this file"),
        Command("unfold", "alt+u", "Unfold its copies or its thread"),
        Command("links", "ctrl+l", "List its citations, people or links"),
        Command("picture", "alt+p", "Draw a picture of its links"),
        Command("similar", "alt+s,f8", "Find similar documents"),
        Command("why", "alt+w,f4", "Explain why it is here"),
        Command("copy", "ctrl+y", "Copy its path"),
    ),
    "Feedback": (
        Command("relevant", "alt+y,f6", "Mark as relevant"),
        Command("irrelevant", "alt+n,f7", "Mark as not relevant"),
        Command("again", "alt+a,f5", "Search again with the marks"),
        Command("feedback", "", "Review the feedback, and remove a word"),
        Command("refine", "", "Narrow the query by an offered phrase"),
        Command("undo", "ctrl+z", "Undo a guessed time, or feedback"),
        Command("save_profile", "", "Save the feedback's rates as a profile"),
    ),
    "Saved searches": (
        Command("save_search", "alt+k", "Save this search"),
        Command("saved", "alt+r", "Run a saved search"),
        Command("only_new", "", "List only what is new in it"),
        Command("delete_saved", "", "Delete a saved search"),
    ),
    "Collections and reports": (
        Command("collect", "ctrl+s", "Collect this answer, or let it go"),
        Command("collect_passage", "ctrl+g", "Collect this passage, or let it go"),
        Command("note", "alt+m", "Write a note on this passage"),
        Command("collection", "ctrl+o", "Show the collection"),
        Command("collections", "alt+c", "Switch to another collection, or a new one"),
        Command("rename_collection", "", "Rename the collection"),
        Command("clear_collection", "", "Empty the collection"),
        Command("export", "ctrl+x", "Export the list or the collection"),
        Command("export_list", "", "Export the list"),
    ),
    "The index": (
        Command("add_folder", "", "Add a folder to the index"),
        Command("offer", "alt+e", "Answer the offer in the status line"),
        Command("meaning", "", "Download a model, and search by meaning"),
        Command("multilingual", "", "Download a model that knows many languages"),
        Command("ocr", "", "Read the text of scans and pictures"),
        Command("service", "", "Install the service that keeps it fresh"),
        Command("rebuild", "", "Rebuild the index"),
    ),
    "deskrank": (
        Command("clear_history", "", "Forget earlier queries and opened hits"),
        Command("theme", "", "Choose the theme"),
        Command("commands", "ctrl+k", "Open the command palette"),
        Command("help", "f1,alt+h", "Show the help"),
        Command("quit", "ctrl+q,ctrl+c", "Quit"),
    ),
}
COMMANDS = {command.name: command for section in SECTIONS.values() for command in section}
LIST_COMMANDS = {"next_hit", "previous_hit", "complete", "filter", "leaders", "save_search"} | {
    command.name
    for section in ("Preview", "The selected hit", "Feedback", "Collections and reports")
    for command in SECTIONS[section]
}

_NAMED_KEYS = {key.value for key in Keys} - {"space"}
_CHORD = re.compile(r"((?:(?:alt|ctrl|shift|super)\+)*)(\w+)")
_SHORT_NAMES = {"escape": "esc", "pagedown": "pgdn", "pageup": "pgup"}


def action(name: str, *arguments: str) -> str:
    """Returns a command's action. Textual passes on one argument at most."""
    return f"screen.command({', '.join(map(repr, (name, *arguments)))})"


def binding(name: str) -> Binding:
    """Binds a command. One with no key gets a key that no terminal sends, so that it can be remapped."""
    command = COMMANDS[name]
    return Binding(command.keys or f"<{name}>", action(name), command.description, priority=True, id=name)


class Keymap:
    """The default keys under the user's. A key that the user takes is lost to its old command."""

    def __init__(self, table: Mapping[str, str]) -> None:
        owners: dict[str, str] = {}
        for name, keys in table.items():
            require_known(name, COMMANDS, "in [keys], unknown name")
            for key in keys.lower().replace(" ", "").split(","):
                _require_key(name, key)
                if owners.setdefault(key, name) != name:
                    raise BadSettings(f"in [keys], {owners[key]} and {name} both have {key!r}. Change one")
        for command in COMMANDS.values():
            if command.keys and command.name not in table:
                for key in command.keys.split(","):
                    owners.setdefault(key, command.name)
        self._keys = {name: [key for key in owners if owners[key] == name] for name in COMMANDS}
        self.changes = {name: ",".join(self._keys[name]) for name in table}

    def keys(self, name: str) -> list[str]:
        return [_SHORT_NAMES.get(key, key) for key in self._keys[name]]

    def key(self, name: str) -> str:
        """Returns a command's first key, or nothing."""
        return "".join(self.keys(name)[:1])


def _require_key(name: str, key: str) -> None:
    chord = _CHORD.fullmatch(key)
    modifiers, base = chord.groups() if chord else ("", "")
    has_modifier = modifiers not in ("", "shift+") and (len(base) == 1 or base == "space")
    if not (key in _NAMED_KEYS or base in _NAMED_KEYS or has_modifier):
        raise BadSettings(
            f"in [keys], {name} cannot be {key!r}. Choose a key that types no text, such as f2 or ctrl+e"
        )
