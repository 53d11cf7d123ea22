"""Reads iCalendar files. Each event or task is an object, dated by its start."""

import datetime
from collections.abc import Iterator

from crawler.dates import parse_date
from crawler.formats.containers.inner import Keys
from crawler.formats.organizer.cards import card, person_link
from crawler.formats.organizer.components import Component, Property, components
from crawler.model import Document, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import Source

_TYPES = {"VEVENT": "event", "VJOURNAL": "event", "VTODO": "task"}
_ROLES = {"ORGANIZER": "Organizer", "ATTENDEE": "Attendee"}
_FREQUENCY = lazy_pattern(r"FREQ=(\w+)")
_INTERVAL = lazy_pattern(r"INTERVAL=(?!1\b)(\d+)")


def read(source: Source) -> Iterator[Document]:
    keys = Keys()
    is_calendar = b"VCALENDAR" in source.head().upper().replace(b"\0", b"")
    for event in components(source, _TYPES):
        is_calendar = True
        # An occurrence that was moved has the id of its series.
        key = "/".join(filter(None, [event.text("UID", "SUMMARY"), event.text("RECURRENCE-ID")]))
        yield _event(event, f"{source.id}#{keys.new(key)}")
    if not is_calendar:
        raise Unreadable("damaged: not a calendar, as it has no BEGIN:VCALENDAR")


def _event(event: Component, id: str) -> Document:
    start, end, due = (_time(event.text(name)) for name in ("DTSTART", "DTEND", "DUE"))
    fields = [
        ("Start", start),
        ("End", end if ":" in end else _last_day(start, end)),
        ("Due", due),
        ("Repeats", _repetition(event.text("RRULE"))),
        ("Status", "cancelled" if event.text("STATUS").upper() == "CANCELLED" else ""),
        ("Location", event.text("LOCATION")),
        ("Web", event.text("URL")),
    ]
    links = []
    for each in event.all(*_ROLES):
        name, address = _person(each)
        fields.append((_ROLES[each.name], f"{name} <{address}>" if name and address else name or address))
        if address:
            links.append(person_link(name, address, each.name.lower()))
    found = card(id, _TYPES[event.name], event.text("SUMMARY") or "(no title)", event, fields)
    return found._replace(links=[*found.links, *links], date=parse_date(start or due))


def _time(value: str) -> str:
    """Returns a day, or a time in the event's own zone. A time in UTC is given in this computer's zone."""
    try:
        time = datetime.datetime.fromisoformat(value)
        time = time.astimezone() if time.tzinfo else time
    except (ValueError, OverflowError, OSError):
        return value
    return f"{time:%Y-%m-%d %H:%M}" if "T" in value else f"{time:%Y-%m-%d}"


def _last_day(start: str, end: str) -> str:
    """Returns the last day to show, if there are several. An event of whole days ends on the day after it."""
    first, after = parse_date(start), parse_date(end)
    return str(after - datetime.timedelta(days=1)) if first and after and (after - first).days > 1 else ""


def _repetition(rule: str) -> str:
    frequency, interval = _FREQUENCY.search(rule), _INTERVAL.search(rule)
    if not frequency:
        return ""
    return frequency[1].lower() + (f", at an interval of {interval[1]}" if interval else "")


def _person(participant: Property) -> tuple[str, str]:
    """Returns a name and a mail address, of which either may be empty."""
    address = participant.parameters.get("EMAIL") or participant.text.rpartition(":")[2]
    name = participant.parameters.get("CN", "")
    return "" if name == address else name, address if "@" in address else ""
