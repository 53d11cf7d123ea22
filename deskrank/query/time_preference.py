"""What the times in a query prefer in one index. They remove nothing."""

import datetime
import re
from collections.abc import Sequence

from crawler.dates import Year
from deskrank.index.engines.matches import AnyOf, Boolean, Constant, Days, Match, Term
from deskrank.index.engines.terms import key
from deskrank.index.snapshot import Snapshot
from deskrank.query.filters import days_of
from deskrank.query.parser import Query, Text, parse, positive
from deskrank.query.query_term import phrase_stems
from deskrank.query.times import Period, Time, find_times, spellings
from deskrank.query.variants import occurs

_MOST_TIMES = 4  # A query with more is a pasted text.
_YEAR_SHARE = 0.5  # What tells of a year is often dated in the next, so a year's name counts for more.
_NEAR_SHARE = 0.4  # for what is dated just outside a time that is told from memory


class TimePreference:
    """The times among a query's plain words. In quotes, or under an operator, they are only words."""

    def __init__(
        self, snapshot: Snapshot, text: str, query: Query, languages: Sequence[str], today: datetime.date
    ) -> None:
        self._snapshot, self._languages = snapshot, languages
        hard = {leaf for clause in query.conditions for leaf in positive(clause)}
        found = find_times(text, today, languages)
        self._words: dict[Time, tuple[Text, ...]] = {}
        for time in found if len(found) <= _MOST_TIMES else ():
            words = parse(time.text).wanted
            if hard.isdisjoint(words) and _without(query.wanted, words) != query.wanted:
                self._words[time] = words
        subject = self.wanted = query.wanted
        """What to seek in the text. A bill of last month does not say "last month", so that is left out."""
        for time, words in self._words.items():
            subject = _without(subject, words)
            if (
                time.is_relative
                and subject
                and time.text.lower() != "today"
                and not self._is_quotation(query)
            ):
                self.wanted = _without(self.wanted, words)
        has_year = any(isinstance(time.date, Year) for time in self._words)
        self.is_whole_query = bool(self._words) and not subject and not has_year
        """Whether a day or month is all that is sought, so that all which is dated then is listed."""
        self._spellings = {time: self._in_use(time.date) for time in self._words if time.date}

    def has(self, word: str) -> bool:
        """Returns whether a typed word is part of a time."""
        return any(_is_part(word, time) for time in self._words)

    def spellings_of(self, word: str) -> list[str]:
        """Returns the runs of stems in which the index has the date that this word is part of."""
        times = (time for time in self._spellings if _is_part(word, time) and not time.text.isdigit())
        return [run for time in times for run in self._spellings[time]]

    def dated(self) -> list[Match]:
        """Returns matches of what is dated then, each with a score of up to 1."""
        matches: list[Match] = []
        for time in self._words:
            days = days_of(time.period)
            matches.append(Constant(days, _YEAR_SHARE if isinstance(time.date, Year) else 1))
            if time.is_relative and not self.is_whole_query and not _is_open(time.period):
                margin = (days.last - days.first) // 2 + 1
                matches.append(Constant(Days(max(days.first - margin, 1), days.last + margin), _NEAR_SHARE))
        return matches

    def named(self) -> list[Match]:
        """Returns matches of what has the year in its title, or in the name of its file or folder."""
        return [match for time in self._words for match in _named_for(time.period)]

    def notes(self, subject: Match) -> list[str]:
        """Says how each time was understood. A number that prefers no match of `subject` may be no year."""
        meanings: dict[str, list[str]] = {}
        for time in self._words:
            named = _named_for(time.period)
            preferred = Boolean(must=[subject, Boolean([days_of(time.period), *named])])
            if not time.text.isdigit() or self._snapshot.text.count(preferred):
                meanings.setdefault(time.text, []).append(f"{time.period}{' or named for it' * bool(named)}")
        return [
            f"“{text}” prefers what is dated {' or '.join(periods)}. In quotes, it is only text."
            for text, periods in meanings.items()
        ]

    def quoted(self, text: str) -> str | None:
        """Returns the query's text with each time in quotes, or None if it has no time."""
        if not self._words:
            return None
        times = sorted({time.text for time in self._words}, key=len, reverse=True)
        return re.sub(rf'(?<![\w:"])(?:{"|".join(map(re.escape, times))})(?![\w"])', r'"\g<0>"', text)

    def _in_use(self, date: datetime.date) -> list[str]:
        texts = spellings(date, self._languages)
        runs = dict.fromkeys(run for text in texts for run in phrase_stems(text, self._languages))
        return [" ".join(run) for run in runs if occurs(self._snapshot, run)]

    def _is_quotation(self, query: Query) -> bool:
        """Returns whether some text has the whole query, word for word."""
        runs = phrase_stems(" ".join(word.text for word in query.wanted), self._languages)
        return any(occurs(self._snapshot, run) for run in runs)


def _is_part(word: str, time: Time) -> bool:
    """Returns whether the time has the word, whole or as a part of 2024-03-05 or FY2024."""
    edge = r"\d" if word.isdigit() else r"\w"
    return bool(re.search(rf"(?<!{edge}){re.escape(word)}(?!{edge})", time.text))


def _is_open(period: Period) -> bool:
    return period.first == datetime.date.min or period.last == datetime.date.max


def _named_for(period: Period) -> list[Match]:
    if period != Period.of(Year(period.first.year, 1, 1)):
        return []
    year = str(period.first.year)
    names = [year, f"fy{year}", f"fy{year[2:]}"]
    return [
        *(Term("title", (name,)) for name in names),
        AnyOf("keys", [key("name", year), key("folder", year)]),
    ]


def _without(words: tuple[Text, ...], run: tuple[Text, ...]) -> tuple[Text, ...]:
    starts = (n for n in range(len(words)) if words[n : n + len(run)] == run)
    return next((words[:n] + words[n + len(run) :] for n in starts), words)
