"""Reads an export that is in JSON. What has no known shape is read as any JSON is, so no text is lost."""

import json
from collections.abc import Iterator
from typing import Any

from crawler.decode import decode_text
from crawler.formats import json as any_json
from crawler.formats.containers.inner import Keys
from crawler.formats.exports import assistants, bookmarks, keep, telegram
from crawler.model import Document
from crawler.patterns import lazy_pattern
from crawler.source import Source

_BETWEEN_RECORDS = lazy_pattern(r"[\s,\[\]]*")
_HALF_A_PAIR = lazy_pattern(
    r"\\u[dD][89abAB]\w\w(?!\\u[dD][c-fC-F])|(?<!\\u[dD][89abAB]\w\w)\\u[dD][c-fC-F]\w\w"
)
_WRONG_SHAPE = (AttributeError, LookupError, TypeError, ValueError)
_DECODER = json.JSONDecoder(strict=False)


def read(source: Source) -> Iterator[Document]:
    text = _HALF_A_PAIR.sub(r"\\ufffd", decode_text(source.read()))  # as a text that was cut in an emoji has
    keys = Keys()
    rest = []
    is_export = False
    for record, written, is_alone in _records(text):
        try:
            key = next(filter(None, map(record.get, ("id", "uuid", "conversation_id"))), "")
            documents = _documents(record, source.id if is_alone else f"{source.id}#{keys.new(str(key))}")
        except _WRONG_SHAPE:
            rest.append(written)
        else:
            is_export = True
            yield from documents
    if not is_export:
        yield from any_json.read(source)
    elif rest:
        yield _plain(source.id, "\n".join(rest))


def _records(text: str) -> Iterator[tuple[Any, str, bool]]:
    """Yields each object of a list with its text, and whether it is all of the file.

    They are parsed one at a time, to spare memory. From any damage on, the text is one last record of None.
    """
    end = 0
    while (gap := _BETWEEN_RECORDS.match(text, end)) and (start := gap.end()) < len(text):
        try:
            record, end = _DECODER.raw_decode(text, start)
        except ValueError:
            record, end = None, len(text)
        yield record, text[start:end], not gap[0].strip() and not gap.start() and not text[end:].strip()


def _documents(record: dict[str, Any], id: str) -> list[Document]:
    match record:
        case {"mapping": dict(), "create_time": _}:
            return [assistants.chatgpt(record, id)]
        case {"chat_messages": list()}:
            return [assistants.claude(record, id)]
        case {"messages": list(), "type": str(), "id": _}:
            return [telegram.from_json(record, id)]
        case {"chats": {"list": list(chats)}, **rest}:  # a whole account of Telegram, with its contacts
            chats += rest.pop("left_chats", {}).get("list", [])
            keys = Keys()
            documents = [telegram.from_json(chat, f"{id}#{keys.new(str(chat['id']))}") for chat in chats]
            return [*documents, _plain(id, json.dumps(rest))]
        case {"isTrashed": _, "userEditedTimestampUsec": _}:
            return [keep.note(record, id)]
        case {"roots": {"bookmark_bar": _}} | {"root": "placesRoot"}:
            return list(bookmarks.from_json(record, id))
    raise ValueError("no known shape")


def _plain(id: str, text: str) -> Document:
    return Document(id, passages=[passage._replace(line=0) for passage in any_json.json_passages(text, 1)])
