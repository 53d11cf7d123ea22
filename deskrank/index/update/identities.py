"""Decides which addresses and names are one person. A wrong join is worse than none."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from crawler.patterns import lazy_pattern
from deskrank.analysis.person_names import PersonName, is_role, parse_name, plain_name, same_people
from deskrank.analysis.words import fold

_MIN_AGREEMENT = 0.75  # An address is one person's if this share of the full names given to it agree.
_ROBOT = lazy_pattern(
    r"no[-_.]?reply|not[-_.]?reply|mailer-daemon|\b(?:bounces?|notif(?:y|ications?)|newsletters?|alerts?"
    r"|bot|robot|daemon|postmaster|cron|jenkins|jira|bugzilla|automated)\b"
)
_SUBADDRESS = lazy_pattern(r"\+[^@]*")


class Identity:
    """An address, or a name without one, and all that documents call it."""

    def __init__(self, id: str) -> None:
        self.id = id
        self.type, _, rest = id.partition(":")
        self.address = rest if self.type == "person" and "@" in rest[1:] else ""
        self.mailbox = _SUBADDRESS.sub("", self.address)
        self.written: Counter[str] = Counter()  # how many links give each name, which may be empty
        self.automated_links = 0

    @cached_property
    def is_automated(self) -> bool:
        """Tells whether it is a mailing list or a robot."""
        is_robot = _ROBOT.search(self.address.partition("@")[0])
        return bool(is_robot) or 2 * self.automated_links >= self.written.total()

    @cached_property
    def _full_names(self) -> list[tuple[str, int]]:
        counts: Counter[str] = Counter()
        for written, count in self.written.items():
            counts[plain_name(written)] += count
        return sorted((item for item in counts.items() if item[0]), key=_preference)

    @cached_property
    def is_personal(self) -> bool:
        """Tells whether it is one person's, unlike info@ or an address that several people write from."""
        if self.is_automated or is_role(self.address.partition("@")[0]):
            return False
        if len(self._full_names) < 2:
            return True
        first_names = [(parse_name(name).given[0], count) for name, count in self._full_names]
        agreeing = sum(count for first, count in first_names if first_names[0][0].startswith(first))
        return agreeing >= _MIN_AGREEMENT * sum(count for _, count in first_names)

    @cached_property
    def full_name(self) -> str:
        """Returns the name by which it may join others, if it has one."""
        return self._full_names[0][0] if self._full_names and self.is_personal else ""

    @cached_property
    def name(self) -> PersonName | None:
        return parse_name(self.full_name) if self.full_name else None

    @cached_property
    def title(self) -> str:
        if not self.address:
            return self.id.partition(":")[2]
        named = sorted((item for item in self.written.items() if item[0]), key=_preference)
        # Whoever happened to write most through a list or a robot does not give it their name.
        is_relay = self.is_automated and len(named) > 1 and 2 * named[0][1] <= self.written.total()
        name = self.full_name or (named[0][0] if named and not is_relay else "")
        return f"{name} <{self.address}>" if name else self.address

    def confirms_name(self) -> bool:
        """Tells whether its name is surely a person's: an address must have a part of it, or its initials."""
        if not self.address or not self.name:
            return bool(self.name)
        parts = [*self.name.given, self.name.surname.rpartition(" ")[2]]
        mailbox, initials = self.address.partition("@")[0], parts[0][0] + parts[-1][0]
        is_short_form = len(mailbox) <= len(parts) + 1 and mailbox[:1] + mailbox[-1:] == initials
        return is_short_form or any(part[:4] in self.address for part in parts if len(part) > 1)

    def spellings(self) -> set[str]:
        """Returns the folded texts by which a setting may mean it."""
        names = () if self.address and not self.is_personal else self.written
        return {_folded(text) for text in (self.id, self.address, self.full_name, *names) if text}

    def blocking_keys(self, join: Sequence[str]) -> list[str]:
        """Returns keys of which it shares one with each identity that `people` compares it with.

        Contacts aside, a group is decided by the identities that a chain of such keys connects.
        """
        own = self.spellings() if join else set()
        keys = [line for line in join if not own.isdisjoint(map(_folded, line.split("=")))]
        return keys + [key for key in (self.mailbox, self.name and self.name.surname) if key]


def people(
    identities: Sequence[Identity], cards: Iterable[list[Identity]], join: Sequence[str], split: Sequence[str]
) -> list[list[Identity]]:
    """Groups identities into people. The first of each group gives the person's id and title.

    Each of `cards` has the identities of one contact. `join` and `split` are the user's settings.
    """
    meant: dict[str, list[Identity]] = defaultdict(list)
    for identity in identities if join or split else ():
        for spelling in identity.spellings():
            meant[spelling].append(identity)
    apart = {identity for text in split for identity in meant[_folded(text)]}
    groups = {identity: [identity] for identity in identities}

    def merge(members: Iterable[Identity]) -> None:
        distinct = {id(groups[member]): groups[member] for member in members}
        largest, *others = sorted(distinct.values(), key=len, reverse=True) or [[]]
        for group in others:
            largest += group
            groups.update(dict.fromkeys(group, largest))

    for members in _by_name(identities):
        merge(member for member in members if member not in apart)
    for members in (*_by_mailbox(identities), *cards):
        members = [member for member in members if member.is_personal and member not in apart]
        # A couple may share a card, or a mailbox.
        if len({member.name.given[0] for member in members if member.name and member.name.is_full}) <= 1:
            merge(members)
    for line in join:
        merge(identity for text in line.split("=") for identity in meant[_folded(text)])
    return [sorted(group, key=_prominence) for identity, group in groups.items() if group[0] is identity]


def _by_name(identities: Sequence[Identity]) -> Iterator[list[Identity]]:
    bearers: dict[PersonName, list[Identity]] = defaultdict(list)
    for identity in identities:
        if identity.name:
            bearers[identity.name].append(identity)
    for same in bearers.values():
        if (
            len(same) > 1
        ):  # Authors' names that differ only in accents or capitals are one, even if ambiguous.
            yield [identity for identity in same if identity.type == "author"]
    for names in same_people(bearers):
        members = [identity for name in names for identity in bearers[name]]
        if len(members) > 1 and any(member.confirms_name() for member in members):
            yield members


def _by_mailbox(identities: Sequence[Identity]) -> Iterator[list[Identity]]:
    """Yields the addresses that differ only after a plus sign (RFC 5233)."""
    mailboxes: dict[str, list[Identity]] = defaultdict(list)
    for identity in identities:
        if identity.address:
            mailboxes[identity.mailbox].append(identity)
    return (same for same in mailboxes.values() if len(same) > 1)


def _preference(item: tuple[str, int]) -> tuple[bool, int, str]:
    """Orders counted names: the commonest first, but initials last."""
    name, count = item
    return name[1:2] == ".", -count, name


def _prominence(identity: Identity) -> tuple[bool, bool, bool, int, str]:
    is_full = bool(identity.name and identity.name.is_full)
    return (
        identity.type != "person",
        not identity.address,
        not is_full,
        -identity.written.total(),
        identity.id,
    )


def _folded(text: str) -> str:
    return " ".join(map(fold, text.split()))
