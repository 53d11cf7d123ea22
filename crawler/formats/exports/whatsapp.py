"""Reads a chat that WhatsApp has exported as text. Its dates and times follow the phone's language."""

import datetime
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from crawler.decode import decode_text
from crawler.formats import text as plain_text
from crawler.formats.exports.conversation import Turn, conversation
from crawler.model import Document
from crawler.patterns import lazy_pattern
from crawler.source import Source

_MARKS = "\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2068\u2069"  # of the direction of writing
_WITHOUT_MARKS = str.maketrans("\u202f\xa0", "  ", _MARKS)
_HALF_DAY = r"[^\W\d_]{1,6}\.?(?: ?m\.?)?"  # "PM", "p. m.", "nachm." or "下午"
# Android writes "12/03/2021, 19:05 - Ida: Hello", and iOS "[12.03.21, 19:05:09] Ida: Hello".
_MESSAGE = lazy_pattern(
    r"(?P<bracket>\[)?(?P<date>\d{1,4}(?:[./-] ?\d{1,4}){2})\.?(?: г\.)?(?P<comma>[,،])? "
    rf"(?:(?P<before>{_HALF_DAY}) ?)?(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?P<seconds>[:.]\d\d)?"
    rf"(?: ?(?P<after>{_HALF_DAY}))?(?(bracket)\] | [-–] )(?:(?P<speaker>[^:\"“]{{1,60}}):(?: |$))?"
)
_AFTERNOON = lazy_pattern(r"(?i)p\.? ?m|nachm|abends|下午|晚上|午後|오후|م$|ös|ch$|μ\.?μ|ip|em|du")
_MORNING = lazy_pattern(r"(?i)a\.? ?m|vorm|上午|凌晨|午前|오전|ص$|öö|sa$")
_LOG_LEVEL = lazy_pattern(r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN(?:ING)?|ERROR|FATAL|CRITICAL)\b")
_OWN_NAME = lazy_pattern(r"(?i)whatsapp|^_chat\b")
_FILE = lazy_pattern(
    r"<[^<>:]{1,30}: ([^<>]+\.\w{2,4})>|^([^\n]{1,200}\.\w{2,4}) \(\D{1,30}\)$", re.MULTILINE
)
_PLACEHOLDER = lazy_pattern(r"<\w+(?: \w+){1,5}>$")  # such as <Media omitted> or <This message was edited>
# The positions of the year, the month and the day.
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = (2, 1, 0), (2, 0, 1), (0, 1, 2)


def read(source: Source) -> Iterator[Document]:
    if not _is_chat(source):
        yield from plain_text.read(source)
        return
    lines = decode_text(source.read()).split("\n")
    starts = {number: found for number, line in enumerate(lines) if (found := _start(line))}
    days = _days(list(starts.values()))
    turns = [Turn("", "\n".join(lines[: min(starts, default=len(lines))]), line=1)]
    for number, end in pairwise([*starts, len(lines)]):
        found = starts[number]
        text = "\n".join([found.string[found.end() :], *lines[number + 1 : end]]).translate(_WITHOUT_MARKS)
        files = [ios or android for ios, android in _FILE.findall(text)]
        speaker = (found["speaker"] or "").lstrip("~ ")
        if ": \u200e" in lines[number] and not files:  # iOS puts its notices in somebody's mouth
            speaker = ""
        text = _PLACEHOLDER.sub("", text.rstrip())
        turns.append(Turn(speaker, text, _time(days[found["date"]], found), files, number + 1))
    title = ""
    if source.name.startswith("_chat"):  # as iOS names every export
        people = list(dict.fromkeys(turn.speaker for turn in turns if turn.speaker))
        title = f"WhatsApp Chat: {', '.join(people[:4])}"
    yield conversation(source.id, title, "WhatsApp", turns)


def _start(line: str) -> re.Match[str] | None:
    return _MESSAGE.match(line.translate(_WITHOUT_MARKS))


def _is_chat(source: Source) -> bool:
    """Tells a chat from a log or a diary, whose lines may also start with a time."""
    head = source.head_text()
    starts = list(filter(None, map(_start, head.splitlines())))
    speakers = [found["speaker"] for found in starts if found["speaker"]]
    if not starts or _OWN_NAME.search(source.name):
        return bool(starts)
    is_unlike_a_log = starts[0]["comma"] or not starts[0]["seconds"] or "\u200e" in head
    has_speakers = 2 * len(speakers) >= len(starts) and not any(map(_LOG_LEVEL.search, speakers))
    return bool(is_unlike_a_log and has_speakers)


def _days(starts: Sequence[re.Match[str]]) -> dict[str, datetime.date | None]:
    """Returns the day that each date means.

    The order of its numbers is the one that makes the most dates real and consecutive, in the shortest span.
    If that leaves a choice, the day is first, unless the form is American: "3/5/24, 7:05 PM".
    """
    dates = list(dict.fromkeys(found["date"] for found in starts))
    is_american = all(
        found["after"] in ("AM", "PM") and re.fullmatch(r"[1-9]\d?/[1-9]\d?/\d+", found["date"])
        for found in starts
    )
    orders = [_MONTH_FIRST, _DAY_FIRST] if is_american else [_DAY_FIRST, _MONTH_FIRST]

    def doubt(days: list[datetime.date | None]) -> tuple[int, int, int]:
        real = [day.toordinal() for day in days if day]
        steps_back = sum(later < earlier for earlier, later in pairwise(real))
        return days.count(None), steps_back, max(real, default=0) - min(real, default=0)

    readings = [[_day(date, order) for date in dates] for order in (*orders, _YEAR_FIRST)]
    return dict(zip(dates, min(readings, key=doubt), strict=True))


def _day(date: str, order: tuple[int, int, int]) -> datetime.date | None:
    numbers = [int(number) for number in re.findall(r"\d+", date)]
    year, month, day = (numbers[position] for position in order)
    year += 2000 if year < 100 else 0
    try:
        return datetime.date(year, month, day) if 2009 <= year < 2100 else None  # WhatsApp began in 2009
    except ValueError:
        return None


def _time(day: datetime.date | None, found: re.Match[str]) -> datetime.datetime | None:
    hour, minute, half = int(found["hour"]), int(found["minute"]), found["after"] or found["before"] or ""
    if _AFTERNOON.match(half):
        hour = hour % 12 + 12
    elif _MORNING.match(half):
        hour %= 12
    return datetime.datetime.combine(day, datetime.time(hour % 24, minute % 60)) if day else None
