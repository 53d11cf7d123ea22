"""Reads a conversation from the `conversations.json` of ChatGPT or Claude."""

from collections.abc import Iterator
from typing import Any

from crawler.formats.exports.conversation import USER, Turn, conversation
from crawler.formats.exports.times import local_time
from crawler.model import Document
from crawler.patterns import lazy_pattern

# ChatGPT marks the places of its sources with characters from a private area, or with these brackets.
_SOURCE_MARK = lazy_pattern("\ue200cite\ue202[^\ue200\ue201]*\ue201|【\\d+[^【】]{0,10}†[^【】]*】")
_PRIVATE_CHARACTER = lazy_pattern("[\ue200-\ue206]")


def chatgpt(chat: dict[str, Any], id: str) -> Document:
    """Reads every branch, since an answer that was later replaced may be the one that is remembered."""
    nodes = chat["mapping"]
    turns: list[Turn] = []
    pending = [key for key, node in nodes.items() if node.get("parent") not in nodes]
    unread = dict(nodes)
    while pending:
        if node := unread.pop(pending.pop(), None):
            pending += reversed(node.get("children") or [])
            turns += _chatgpt_turns(node.get("message"), chat)
    turns += [turn for node in unread.values() for turn in _chatgpt_turns(node.get("message"), chat)]
    return conversation(id, chat.get("title") or "Untitled", "ChatGPT", turns)


def _chatgpt_turns(message: dict[str, Any] | None, chat: dict[str, Any]) -> Iterator[Turn]:
    if not message or not (speaker := {"user": USER, "assistant": "ChatGPT"}.get(message["author"]["role"])):
        return
    content, details = message["content"], message.get("metadata") or {}
    if details.get("is_visually_hidden_from_conversation"):
        return
    # A part that is no string is a picture, or speech with its transcript.
    parts = [part.get("text") if isinstance(part, dict) else part for part in content.get("parts") or ()]
    if content.get("content_type") == "code":
        parts.append(f"````\n{content['text']}\n````")
    parts += [file.get("name") for file in details.get("attachments") or ()]
    text = _PRIVATE_CHARACTER.sub(" ", _SOURCE_MARK.sub("", "\n\n".join(filter(None, parts))))
    yield Turn(speaker, text, local_time(message.get("create_time") or chat.get("create_time")))


def claude(chat: dict[str, Any], id: str) -> Document:
    turns = []
    for message in chat["chat_messages"]:
        # An artifact, which is a document that Claude wrote, is the input of a tool.
        parts = [
            block.get("text") or (block.get("input") or {}).get("content")
            for block in message.get("content") or ()
        ]
        parts = [part for part in parts if isinstance(part, str)] or [message.get("text")]
        for file in (*(message.get("attachments") or ()), *(message.get("files") or ())):
            parts += [file.get("file_name"), file.get("extracted_content")]
        speaker = USER if message["sender"] == "human" else "Claude"
        time = local_time(message.get("created_at") or chat.get("created_at"))
        turns.append(Turn(speaker, "\n\n".join(dict.fromkeys(filter(None, parts))), time))
    return conversation(id, chat.get("name") or "Untitled", "Claude", turns)
