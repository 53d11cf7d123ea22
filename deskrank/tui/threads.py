"""Asks the library for the mail thread around a message. These calls block."""

from collections import deque
from typing import NamedTuple

from deskrank import Hit, Library, Reading

MAX_MESSAGES = 15
MAX_PASSAGES = 12  # of each other message


class Thread(NamedTuple):
    """The other messages, oldest first."""

    earlier: tuple[Reading, ...] = ()
    later: tuple[Reading, ...] = ()


def thread_around(library: Library, message: Hit, query: str) -> Thread:
    """Of a long thread, the messages that are the fewest replies away."""
    depths = _reply_depths(library, message)
    others = [library.read(id, query, count=MAX_PASSAGES) for id in depths if id != message.id]

    def order(hit: Hit) -> tuple[str, int]:
        return hit.date or "", depths[hit.id]

    others.sort(key=lambda other: order(other.hit))
    earlier = tuple(other for other in others if order(other.hit) < order(message))
    return Thread(earlier, tuple(others[len(earlier) :]))


def _reply_depths(library: Library, message: Hit) -> dict[str, int]:
    """Returns by id how many replies deeper each message is than this one, to order those of one day."""
    depths, waiting = {message.id: 0}, deque([message.id])
    while waiting and len(depths) < MAX_MESSAGES:
        id = waiting.popleft()
        links = library.links(id, contexts=False)
        for link in (*links.out, *links.in_):
            if link.type == "reply" and link.id not in depths:
                depths[link.id] = depths[id] + (-1 if link.outgoing else 1)
                waiting.append(link.id)
    for id in message.thread:  # which may be joined by a message that is missing
        depths.setdefault(id, 0)
    return dict(list(depths.items())[:MAX_MESSAGES])
