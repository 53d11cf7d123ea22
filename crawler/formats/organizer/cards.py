"""Builds the object for a contact or an event: short fields, followed by any notes."""

from collections.abc import Iterable

from crawler.formats.builder import DocumentBuilder
from crawler.formats.organizer.components import Component, Property
from crawler.formats.web.html import parse_html
from crawler.model import Document, Link, Via
from crawler.patterns import lazy_pattern

_HTML = lazy_pattern(r"(?i)<br ?/?>|</(?:a|b|p|div|span|li|html-blob)>")


def card(id: str, type: str, title: str, component: Component, fields: list[tuple[str, str]]) -> Document:
    """Returns the object for a component. Its notes follow the fields, and its categories are tags."""
    fields = [(name, " ".join(value.split())) for name, value in dict.fromkeys(fields) if value]
    builder = DocumentBuilder(title=title)
    builder.tags += [tag for each in component.all("CATEGORIES") for tag in each.items]
    builder.add_row([value for _, value in fields], component.line)
    for note in component.all("NOTE", "DESCRIPTION", "COMMENT"):
        for paragraph in _paragraphs(note):
            builder.add(" ".join(paragraph.split()), line=note.line)
    return builder.finish(id)._replace(type=type, fields=fields)


def person_link(name: str, address: str, link_type: str) -> Link:
    """Returns a link to the same person that mail from this address links to."""
    address = address.lower()
    return Link(f"person:{address}", Via.SHARED, link_type, f"{name} <{address}>" if name else address)


def _paragraphs(note: Property) -> Iterable[str]:
    if _HTML.search(note.text):  # as Google Calendar writes a description
        return [passage.text for passage in parse_html(note.text, "").passages]
    return note.text.split("\n\n")
