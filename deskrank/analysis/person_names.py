"""Reads a person's name in any of its written forms, and tells which forms can only mean one person."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from crawler.formats.bibliography.papers import author_name
from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold

_MAX_WORDS = 6
_COMMON_SURNAME = 4  # It goes with at least this many first names.
_SHORTEST_RARE_SURNAME = 6  # The world's commonest are short.
_ASIDE = lazy_pattern(r"\([^()]*\)|\[[^\[\]]*\]|[\"“”]| [-–|/] .*")
_HONORIFIC = lazy_pattern(r"(?i)(?<!\S)(?:dr|prof|professor|sir)\.? |,? (?:ph\.? ?d|m\.d|esq)\.?$")
_SUFFIX = lazy_pattern(r"[JS]r\.?|II|III|IV|\d{4}")  # DBLP numbers namesakes
_WORD = lazy_pattern(r"[^\W\d_]+(?:(?:\.?-|['’])[^\W\d_]+)*\.?")
_PARTICLE = lazy_pattern("al|bin|d[aeiou]|d[ao]s|del|della|de[nr]|el|l[ae]|te[nr]|v[ao]n|zu")
# A name with one of these words is that of a role, an organisation or several people.
_ROLE_WORDS = """
    account accounting accounts admin administration administrator admissions agency alert alerts and
    assistant association authors billing board booking bookings bot calendar care center centre clinic club
    college committee community company consortium contact contributors corp corporation council customer
    customers daemon delivery department dept desk developers development digest editor editorial editors et
    family finance for foundation gmbh group help helpdesk hospital hotel hr human inc info information
    institute insurance kundendienst kundenservice laboratory library limited list llc ltd mail mailer
    management manager marketing members membership mr mrs ms network news newsletter notification
    notifications of office official online operations order orders organisation organization others
    payments payroll plc postmaster project reception recruiting recruitment reply research reservations
    resources sales school secretariat secretary security sekretariat service services servicio shop society
    software soporte staff store support system systems team technical technologies the und university
    unknown updates user via webmaster
"""
_ROLES = frozenset(_ROLE_WORDS.split())


class PersonName(NamedTuple):
    """Holds a name's folded parts. An initial is one letter, and "J.-P." is "j-p"."""

    surname: str  # with its particles, and any suffix
    given: tuple[str, ...]

    @property
    def is_full(self) -> bool:
        """Tells whether its first name is written out."""
        return not _is_initial(self.given[0])

    def fits(self, other: "PersonName") -> bool:
        """Tells whether one person could have both names."""
        return self.surname == other.surname and all(map(_agree, self.given, other.given))


def plain_name(written: str) -> str:
    """Spells a name as "First Last", without honorifics or remarks. It is empty if it is no full name.

    A first name alone is none, and neither is a role, such as "Customer Support".
    """
    written = _HONORIFIC.sub("", " ".join(_ASIDE.sub(" ", written).split()))
    words = author_name(written.strip("' ")).split()
    if len(words) > 1 and len(words[0]) > 3 and words[0].isupper() and words[-1].istitle():
        words = words if "." in words[0] else [*words[1:], words[0].title()]  # as in "VOSS Ida"
    own = words[:-1] if words and _SUFFIX.fullmatch(words[-1]) else words
    is_name = 2 <= len(own) <= _MAX_WORDS and all(map(_WORD.fullmatch, own))
    if not is_name or len(own[-1].rstrip(".")) < 2 or any(map(is_role, own)):
        return ""
    return " ".join(words)


def parse_name(plain: str) -> PersonName:
    """Splits what `plain_name` gave."""
    words = plain.split()
    start = len(words) - (2 if len(words) > 2 and _SUFFIX.fullmatch(words[-1]) else 1)
    words = [fold(word).replace(".", "").replace("’", "'") for word in words]
    while start > 1 and _PARTICLE.fullmatch(words[start - 1]):
        start -= 1
    return PersonName(" ".join(words[start:]), tuple(words[:start]))


def is_role(word: str) -> bool:
    return word.lower().rstrip(".") in _ROLES


def spellings(plain: str) -> set[str]:
    """Returns how a text may name someone in full: as they are known, and without middle initials."""
    first, *rest = plain.split()
    if not parse_name(plain).is_full:
        return set()
    return {plain, " ".join([first, *(word for word in rest if not _is_initial(word.replace(".", "")))])}


def same_people(names: Iterable[PersonName]) -> Iterator[list[PersonName]]:
    """Yields the groups of names that fit each other and nobody else, and of which one is full.

    "N. Okafor" goes with "Nia Okafor", unless there is a "Noah Okafor" too. With a common surname,
    namesakes are likely even where none is known, so one initial is not enough, and none may be left out.
    """
    by_initial: dict[tuple[str, str], dict[str, list[PersonName]]] = defaultdict(lambda: defaultdict(list))
    for name in set(names):
        by_initial[name.surname, name.given[0][0]][name.given[0] if name.is_full else ""].append(name)
    first_names = Counter(surname for (surname, _), own in by_initial.items() for first in own if first)
    for (surname, _), by_first_name in by_initial.items():
        is_common = first_names[surname] >= _COMMON_SURNAME
        initialled = by_first_name.pop("", [])
        everyone = [name for full in by_first_name.values() for name in full] + initialled
        clear = [name for name in initialled if _is_unambiguous(name, everyone)]
        for full in by_first_name.values():
            waiting = [name for name in full if _is_unambiguous(name, full + initialled)]
            while waiting:
                fitting = list(filter(waiting[0].fits, waiting))
                for group in _by_length(fitting) if is_common else [fitting]:
                    yield group + [
                        short
                        for short in clear
                        if any(_abbreviates(short, name, first_names[surname]) for name in group)
                    ]
                waiting = [name for name in waiting if not name.fits(waiting[0])]


def _is_unambiguous(name: PersonName, others: list[PersonName]) -> bool:
    fitting = list(filter(name.fits, others))
    return all(one.fits(other) for one in fitting for other in fitting)


def _by_length(names: list[PersonName]) -> list[list[PersonName]]:
    lengths = {len(name.given) for name in names}
    return [[name for name in names if len(name.given) == length] for length in lengths]


def _abbreviates(short: PersonName, full: PersonName, first_names: int) -> bool:
    """Tells whether initials stand for a full name, given how many first names go with the surname.

    Only with a rare surname may they add a middle initial: "T. C. Hu" is seldom "Ting Hu".
    """
    own, parts = ("-".join(name.given).split("-") for name in (short, full))
    if first_names >= _COMMON_SURNAME:
        has_length = 1 < len(own) == len(parts)
    else:
        is_rare = first_names == 1 and len(full.surname) >= _SHORTEST_RARE_SURNAME
        has_length = len(own) <= len(parts) or (is_rare and all(map(_is_initial, own)))
    return has_length and short.fits(full) and all(map(str.startswith, parts, own))


def _is_initial(word: str) -> bool:
    return len(word) == 1 or word[1:2] == "-"


def _agree(one: str, other: str) -> bool:
    if not _is_initial(one) and not _is_initial(other):
        return one == other
    return all(a[:1] == b[:1] for a, b in zip(one.split("-"), other.split("-"), strict=False))
