"""Reads a chat that Telegram Desktop has exported, as JSON or as HTML."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from crawler.decode import decode_text
from crawler.formats.exports.conversation import Turn, conversation
from crawler.formats.exports.times import local_time
from crawler.formats.web.html import parse_html
from crawler.model import Document
from crawler.source import Source

if TYPE_CHECKING:
    from bs4 import Tag

_APP = "Telegram"
_NO_NAME = "Deleted Account"
_DESCRIPTIONS = ("title", "performer", "file_name", "place_name", "address")
_MEDIA_TEXT = ".media .title, .media .description, .media .question, .media .answer"


def from_json(chat: dict[str, Any], id: str) -> Document:
    untitled = "Saved Messages" if chat.get("type") == "saved_messages" else _NO_NAME
    return conversation(id, chat.get("name") or untitled, _APP, map(_json_turn, chat["messages"]))


def _json_turn(message: dict[str, Any]) -> Turn:
    runs = message["text"]  # a string, or a list of strings and styled runs
    text = runs if isinstance(runs, str) else "".join(map(_run_text, runs))
    poll = message.get("poll") or {}
    parts = [text, *map(message.get, _DESCRIPTIONS), poll.get("question")]
    parts += [answer["text"] for answer in poll.get("answers", ())]
    parts += (message.get("contact_information") or {}).values()
    if origin := message.get("forwarded_from"):
        parts.append(f"(forwarded from {origin})")
    # In place of a file that was not exported, there is a remark in brackets.
    files = [path for key in ("file", "photo") if (path := message.get(key)) and not path.startswith("(")]
    speaker = "" if message.get("type") == "service" else message.get("from") or _NO_NAME
    time = local_time(message.get("date")) or local_time(message.get("date_unixtime"))
    return Turn(speaker, "\n".join(filter(None, parts)), time, files)


def _run_text(run: str | dict[str, str]) -> str:
    return run if isinstance(run, str) else run["text"]


def read(source: Source) -> Iterator[Document]:
    from bs4 import BeautifulSoup

    markup = decode_text(source.read())
    page = BeautifulSoup(markup, "html.parser")
    for line_break in page("br"):
        line_break.replace_with("\n")
    if turns := list(_html_turns(page)):
        yield conversation(source.id, _text(page.select_one(".page_header .text")), _APP, turns)
    else:  # the export's list of chats, or of contacts
        yield parse_html(markup, source.id)


def _html_turns(page: "Tag") -> Iterator[Turn]:
    speaker = ""
    for message in page.select(".message.default"):
        # Only the first of several messages from one person has the name.
        if name := message.select_one(":scope > .body > .from_name"):
            speaker = _own_text(name)
        parts = [_text(each) for each in message.select(f".text, {_MEDIA_TEXT}")]
        if origin := message.select_one(".forwarded > .from_name"):
            parts.append(f"(forwarded from {_own_text(origin)})")
        paths = [unquote(str(link["href"])) for link in message.select(".media_wrap a[href]")]
        files = [path for path in paths if ":" not in path]
        time = None
        if stamp := message.select_one(".date[title]"):
            with suppress(ValueError):
                time = datetime.datetime.strptime(str(stamp["title"])[:16], "%d.%m.%Y %H:%M")
        text = "\n".join(part for part in parts if not part.startswith("Not included, change data"))
        yield Turn(speaker or _NO_NAME, text, time, files, anchor=str(message.get("id", "")))


def _text(element: "Tag | None") -> str:
    return re.sub(r"[^\S\n]+", " ", element.get_text()).strip() if element else ""


def _own_text(element: "Tag") -> str:
    """Returns a name without what follows it in an element of its own, such as a date or "via @bot"."""
    return " ".join("".join(element.find_all(string=True, recursive=False)).split())
