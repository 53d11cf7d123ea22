"""Reads a note of Google Keep, as Google Takeout exports it."""

from typing import Any
from urllib.parse import quote

from crawler.formats.builder import DocumentBuilder
from crawler.formats.exports.times import local_time
from crawler.formats.text import paragraphs
from crawler.model import Document

_STATES = {"isPinned": "pinned", "isArchived": "archived", "isTrashed": "trashed"}


def note(note: dict[str, Any], id: str) -> Document:
    builder = DocumentBuilder(note.get("title", ""), tags=[label["name"] for label in note.get("labels", ())])
    if time := local_time(note.get("createdTimestampUsec") or note["userEditedTimestampUsec"]):
        builder.date = time.date()
    for passage in paragraphs(note.get("textContent", "")):
        builder.add(passage.text)
    for item in note.get("listContent", ()):
        builder.add(f"{'☑' if item.get('isChecked') else '☐'} {item['text']}")
    for page in note.get("annotations", ()):
        builder.link(page.get("url", ""), page.get("title", ""), placed=False)
        builder.add_row([page.get("title", ""), page.get("description", "")])
    for file in note.get("attachments", ()):
        builder.link(quote(file["filePath"]), placed=False)
    state = ", ".join(name for key, name in _STATES.items() if note.get(key))
    return builder.finish(id)._replace(fields=[("State", state)] if state else [])
