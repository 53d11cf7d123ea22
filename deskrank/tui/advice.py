"""What to try when there is nothing to list."""

from textual.content import Content

from deskrank.tui.keys import Keymap
from deskrank.tui.listing import Listing
from deskrank.tui.text import ACCENT, MUTED, TITLE, button, key_hint, lines, plain

_GAP = Content("")
SYNTAX = (
    ("how do I undo a commit", "plain words, or a whole question"),
    ('"a phrase" +must -never', "words that must be there, or must not"),
    ("pre* typo~ a OR (b NOT c)", "prefixes, near spellings and logic"),
    ("in: type: title: path: ext:", "fields, as in type:pdf or in:~/books"),
    ("from: to: author: tag:", "people and tags"),
    ("subject: cc: has:attachment", "mail"),
    ("after: before: date:", "dates, as in date:2024-05 or after:2w"),
    ("last spring, March 2024", "prefers what is dated then"),
    ("type paper > rank xml", "a pipeline: has, where, type, path, rank"),
)


def syntax() -> Content:
    return lines(*(plain(f"{example:<29}", ACCENT) + plain(meaning, MUTED) for example, meaning in SYNTAX))


def welcome() -> Content:
    """Stands in for the newest documents in an index that has none."""
    return lines(plain("Type to search", TITLE), _GAP, syntax(), _GAP, _offer("Add a folder", "add_folder"))


def no_index(is_indexing: bool) -> Content:
    if is_indexing:
        return lines(plain("Indexing", TITLE), plain("You can type. Answers come with the first files."))
    return lines(plain("Nothing is indexed yet", TITLE), _GAP, _offer("Add a folder", "add_folder"))


def failure(message: str, *, can_rebuild: bool) -> Content:
    offer = [_GAP, _offer("Rebuild the index", "rebuild")] if can_rebuild else []
    return lines(plain(message, "$text-error"), *offer)


def nothing_found(listing: Listing, keymap: Keymap) -> Content:
    view = listing.view
    if listing.is_provisional:
        return lines(plain("Nothing has these words. Looking by meaning…", MUTED))
    if listing.mistake:
        return _mistake(view.query, listing.mistake.position, str(listing.mistake))
    if view.side_list:
        said = {
            "collection": "The collection is empty. Collect answers or passages from any search.",
            "similar": "No other document shares its words.",
        }.get(view.side_list.kind, "Nothing links to it, and it links to nothing.")
        return lines(plain(said), _GAP, key_hint(keymap.key("back"), "go back", "back"))
    tips = [plain("Use fewer or other words, or a prefix such as index*")]
    if not listing.is_search:
        tips = [plain("Take off the last filter, to see what reaches it")]
    elif set(view.query) & set('":+-'):
        tips.insert(0, plain("Take off quotes, +, - or fields: each of them must hold"))
    if listing.is_search:
        other, label = (
            ("objects", "tags, people and folders too") if view.mode == "pages" else ("pages", "pages")
        )
        tips.append(_offer(f"Search {label}", "choose_mode", other))
    tips.append(_offer("Add a folder", "add_folder"))
    return lines(plain("Nothing found. Try this:", TITLE), _GAP, *(plain("• ", MUTED) + tip for tip in tips))


def _mistake(pipeline: str, position: int, message: str) -> Content:
    before = plain(pipeline[max(0, position - 45) : position])
    pointer = plain(" " * before.cell_length + "^", "bold $text-error")
    return lines(before + plain(pipeline[position : position + 20], "$text-error"), pointer, plain(message))


def _offer(label: str, command: str, *arguments: str) -> Content:
    return button(plain(label, f"underline {ACCENT}"), command, *arguments)
