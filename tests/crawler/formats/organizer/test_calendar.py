import datetime

import pytest

from crawler.model import Unreadable, Via
from tests.crawler.formats.samples import document, read, targets, texts

CALENDAR = r"""BEGIN:VCALENDAR
BEGIN:VTIMEZONE
DTSTART:19700329T020000
END:VTIMEZONE
BEGIN:VEVENT
UID:a1
DTSTART;TZID=Europe/Oslo:20240305T090000
DTEND;TZID=Europe/Oslo:20240305T093000
RRULE:FREQ=WEEKLY;INTERVAL=1
SUMMARY:Check-up
ATTENDEE;CN="Byron; Ada";ROLE=REQ-PARTIC
 IPANT:mailto:Ada@example.org
BEGIN:VALARM
DESCRIPTION:Reminder
END:VALARM
DESCRIPTION:See the ortho
 dontist\nparking is free
END:VEVENT
BEGIN:VEVENT
UID:a1
RECURRENCE-ID:20240312T090000
DTSTART;VALUE=DATE:20240313
DTEND;VALUE=DATE:20240316
DESCRIPTION:<b>Moved</b><br>again
END:VEVENT
BEGIN:VTODO
SUMMARY:Pay
DUE:20240401
END:VTODO
END:VCALENDAR
"""


def test_each_event_is_a_dated_object():
    series, moved, task = read("a.ics", CALENDAR)
    assert (series.type, series.title, series.date) == ("event", "Check-up", datetime.date(2024, 3, 5))
    assert texts(series) == [
        "2024-03-05 09:00 | 2024-03-05 09:30 | weekly | Byron; Ada <Ada@example.org>",
        "See the orthodontist parking is free",
    ]
    assert targets(series, Via.SHARED) == ["person:ada@example.org"]
    assert (series.id, moved.id) == ("/files/a.ics#a1", "/files/a.ics#a1/20240312T090000")
    assert (moved.fields, texts(moved)[1:]) == (
        [("Start", "2024-03-13"), ("End", "2024-03-15")],
        ["Moved again"],
    )
    assert (task.type, task.date) == ("task", datetime.date(2024, 4, 1))


def test_a_time_in_utc_is_shown_by_this_computers_clock():
    found = document("a.ics", "BEGIN:VEVENT\nDTSTART:20240305T233000Z\n")
    local = datetime.datetime.fromtimestamp(1709681400)
    assert (found.fields, found.date) == ([("Start", f"{local:%Y-%m-%d %H:%M}")], local.date())


def test_what_is_no_calendar_is_refused():
    with pytest.raises(Unreadable, match="not a calendar"):
        read("a.ics", "<html>Sign in to download</html>")
