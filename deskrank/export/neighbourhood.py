"""What a picture of one object's links shows."""

from collections.abc import Sequence
from typing import NamedTuple

from deskrank.export.plain_text import safe
from deskrank.results import Links, Neighbour

_INCIDENTAL = ("template", "folder")  # links that say where a page is kept, and not what it is about


class Node(NamedTuple):
    id: str
    title: str
    label: str  # the type of its weightiest link


class Side(NamedTuple):
    nodes: list[Node]  # the weightiest first
    more: int  # that are left out


def neighbourhood(links: Links, most: int, *, incidental: bool = False) -> tuple[Side, Side]:
    """Returns the links into and out of the object. Menus and folders are `incidental`, and come last."""
    return _side(links.in_, most, incidental), _side(links.out, most, incidental)


def _side(neighbours: Sequence[Neighbour], most: int, incidental: bool) -> Side:
    by_id: dict[str, list[Neighbour]] = {}
    for neighbour in sorted(neighbours, key=lambda neighbour: neighbour.type in _INCIDENTAL):
        if incidental or neighbour.type not in _INCIDENTAL:
            by_id.setdefault(neighbour.id, []).append(neighbour)
    nodes = [Node(id, safe(links[0].title or id), safe(links[0].type)) for id, links in by_id.items()]
    return Side(nodes[:most], len(nodes[most:]))
