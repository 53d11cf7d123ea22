"""Reads vCard address books. Each card is an object."""

from collections.abc import Iterator

from crawler.dates import parse_date
from crawler.formats import text
from crawler.formats.containers.inner import Keys
from crawler.formats.organizer.cards import card, person_link
from crawler.formats.organizer.components import Component, Property, components
from crawler.model import Document, shared_link
from crawler.source import Source

_FIELDS = {
    "NICKNAME": "Nickname",
    "ORG": "Organization",
    "TITLE": "Job title",
    "ROLE": "Role",
    "EMAIL": "Email",
    "TEL": "Phone",
    "ADR": "Address",
    "LABEL": "Address",
    "URL": "Web",
    "IMPP": "Chat",
    "BDAY": "Birthday",
    "ANNIVERSARY": "Anniversary",
    "RELATED": "Related",
    "X-ABRELATEDNAMES": "Related",
}


def read(source: Source) -> Iterator[Document]:
    if b"VCARD" not in source.head().upper().replace(b"\0", b""):  # genome variants have this extension too
        yield from text.read(source)
        return
    keys = Keys()
    for contact in components(source, ["VCARD"]):
        name = contact.text("FN") or _name(contact)
        title = name or next((_value(each) for each in contact.all("ORG", "EMAIL", "TEL")), "(no name)")
        fields = [(_FIELDS[each.name], _value(each)) for each in contact.all(*_FIELDS)]
        if not set(_name(contact).split()) <= set(title.split()):
            fields.insert(0, ("Name", _name(contact)))
        found = card(f"{source.id}#{keys.new(title)}", "contact", title, contact, fields)
        people = [person_link(name, each.text, "person") for each in contact.all("EMAIL") if "@" in each.text]
        if name and not people:
            people = [shared_link("person", name)]
        yield found._replace(links=[*found.links, *people])


def _name(contact: Component) -> str:
    parts = next((each.parts for each in contact.all("N")), [])
    family, given, middle, *_ = [*parts, "", "", ""]
    return " ".join(f"{given} {middle} {family}".split())


def _value(field: Property) -> str:
    if field.name in ("BDAY", "ANNIVERSARY"):
        return str(parse_date(field.text) or field.text)
    if field.name in ("ORG", "ADR"):
        return ", ".join(filter(None, field.parts)).replace("\n", ", ")
    return field.text.removeprefix("tel:")
