"""Makes the objects of people and authors, from the names and addresses that the stored links give.

No reader writes these objects. So an update finds the same people as a rebuild, and a name goes with the
last document that gave it. An update looks only at the identities whose links have changed, and at those
that share a blocking key with them, directly or through others.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crawler.names import NamePriority, digest
from deskrank.analysis.person_names import spellings
from deskrank.arrays import IntArray, distinct, is_among, load_arrays, positions_in, save_arrays
from deskrank.index.storage.body import Body, one_line
from deskrank.index.storage.link_records import Labels, PersonLabel
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.records import ObjectData, pack_object, shared_row
from deskrank.index.storage.rows import Metadata
from deskrank.index.storage.store import Store
from deskrank.index.update.identities import Identity, people

PEOPLE_FOLDER = "people"  # in a generation
_LONGEST_TITLE = 300
_NO_TEXT, _NO_LINKS = Body(()), PageLinks({}, [])
_EMPTY: IntArray = np.empty(0, np.int64)


class Evidence(NamedTuple):
    """What one generation's people were made from. An identity is given as the digest of its id."""

    labels: IntArray = _EMPTY  # of the links to people, sorted
    identities: IntArray = _EMPTY  # of each label
    uses: IntArray = _EMPTY  # for each label, a digest of its count, its contacts and the settings
    keys: IntArray = _EMPTY  # the digests of all blocking keys
    key_owners: IntArray = _EMPTY  # the identity that has each

    @classmethod
    def load(cls, folder: Path) -> "Evidence":
        return cls(**load_arrays(folder / PEOPLE_FOLDER))

    def save(self, folder: Path) -> None:
        save_arrays(folder / PEOPLE_FOLDER, self._asdict())


def update_people(store: Store, tables: LinkTables, old: Evidence) -> tuple[Evidence, bool]:
    """Writes the people who are new or have changed, and removes the rest. Also tells whether any were."""
    settings = store.get_meta("people", {})
    store.set_meta("published_people", settings)
    join, split = settings.get("join", ()), settings.get("split", ())
    language = _language(store)
    links = _PersonLinks(store, tables, old)
    uses = links.uses() + digest(json.dumps([settings, language]))

    was = positions_in(old.labels, links.labels)
    is_same = (was >= 0) & (np.append(old.uses, 0)[was] == uses)
    is_same &= is_among(links.ids, tables.person_ids())  # a person whom no file led to was removed
    is_gone = ~is_among(old.labels, links.labels)
    changed = distinct(np.concatenate([links.ids[~is_same], old.identities[is_gone]]))
    identities = links.identities(changed)
    new_keys, new_owners = links.keys(identities, join)
    affected = _connected(changed, np.append(old.keys, new_keys), np.append(old.key_owners, new_owners))
    identities |= links.identities(affected[~is_among(affected, changed)])

    groups = people(list(identities.values()), links.cards(identities).values(), join, split)
    settled = links.ids[~is_among(links.ids, affected)]
    is_written = _write(store, tables, (_person(group, language) for group in groups), settled)
    kept = ~is_among(old.key_owners, changed)
    keys, owners = np.append(old.keys[kept], new_keys), np.append(old.key_owners[kept], new_owners)
    return Evidence(links.labels, links.ids, uses, keys, owners), is_written


def add_people(store: Store, tables: LinkTables, ids: IntArray) -> bool:
    """Writes a person for each of these digests that a link to one has, and tells whether any did.

    They are joined to nobody until `update_people` runs.
    """
    identities, labels = _PersonLinks(store, tables, Evidence()).identities(ids), Labels()
    records = [pack_object(_person([one], _language(store)), labels) for one in identities.values()]
    store.add_objects(records, labels.take_new())
    return bool(records)


def _language(store: Store) -> str:
    return str(store.get_meta("reading", {}).get("language", "english"))


class _PersonLinks:
    """The links to people, counted by label. The text of a label is read only when it is needed."""

    def __init__(self, store: Store, tables: LinkTables, old: Evidence) -> None:
        self._store, self._parsed = store, dict[int, PersonLabel]()
        labels, sources, is_of_card = tables.person_links()
        codes, counts = np.unique(labels, return_counts=True)
        ids = np.append(old.identities, 0)[positions_in(old.labels, codes)]
        new = codes[ids == 0].tolist()
        self._parse(new)
        ids[ids == 0] = [digest(self._parsed[code].id) if code in self._parsed else 0 for code in new]
        self.labels, self.ids, self._counts = codes[ids != 0], ids[ids != 0], counts[ids != 0]
        # For each link of a contact: the position of its label, and a digest of all that contact's labels.
        on_card = is_of_card & is_among(labels, self.labels)
        self._on_cards = np.searchsorted(self.labels, labels[on_card])
        sums = np.zeros(len(tables.rows), np.int64)
        np.add.at(sums, sources[on_card], labels[on_card])
        self._cards = sums[sources[on_card]]

    def uses(self) -> IntArray:
        uses: IntArray = self._counts.astype(np.int64)
        np.add.at(uses, self._on_cards, self._cards**2)
        return uses

    def identities(self, ids: IntArray) -> dict[int, Identity]:
        """Returns, by digest, those of these identities that a link still leads to."""
        chosen = is_among(self.ids, ids)
        columns = [column[chosen].tolist() for column in (self.labels, self.ids, self._counts)]
        self._parse(columns[0])
        found: dict[int, Identity] = {}
        for code, id, count in zip(*columns, strict=True):
            if label := self._parsed.get(code):
                identity = found.get(id) or found.setdefault(id, Identity(label.id))
                identity.written[label.name if identity.address else identity.title] += count
                identity.automated_links += count * label.is_automated
        return found

    def cards(self, identities: dict[int, Identity]) -> dict[int, list[Identity]]:
        """Returns, by the digest of each contact, those of these identities that it has."""
        ids = self.ids[self._on_cards]
        chosen = is_among(ids, np.fromiter(identities, np.int64))
        cards = defaultdict(list)
        for card, id in zip(self._cards[chosen].tolist(), ids[chosen].tolist(), strict=True):
            cards[card].append(identities[id])
        return cards

    def keys(self, identities: dict[int, Identity], join: Sequence[str]) -> tuple[IntArray, IntArray]:
        """Returns the blocking keys of these identities, and whose each is. A contact is a key too."""
        pairs = [(digest(key), id) for id, one in identities.items() for key in one.blocking_keys(join)]
        pairs += [
            (card, digest(one.id)) for card, members in self.cards(identities).items() for one in members
        ]
        keys, owners = np.array(pairs, np.int64).reshape(-1, 2).T
        return keys, owners

    def _parse(self, codes: list[int]) -> None:
        for code, text in self._store.labels([code for code in codes if code not in self._parsed]).items():
            if label := PersonLabel.parse(text):
                self._parsed[code] = label


def _connected(identities: IntArray, keys: IntArray, owners: IntArray) -> IntArray:
    """Adds to these identities all that a chain of shared keys leads to."""
    while True:
        is_reached = is_among(keys, keys[is_among(owners, identities)])
        if not is_reached.any():
            return identities
        identities = distinct(np.append(identities, owners[is_reached]))
        keys, owners = keys[~is_reached], owners[~is_reached]


def _write(store: Store, tables: LinkTables, persons: Iterable[ObjectData], settled: IntArray) -> bool:
    """Puts these in place of all stored people but the `settled`. Tells whether that changed any."""
    stored = tables.headers[tables.is_person]
    stored = stored[~is_among(stored["id"], settled)]
    digests = dict(zip(stored["row"].tolist(), stored["folder"].tolist(), strict=True))
    labels = Labels()
    records = [pack_object(one, labels) for one in persons if digests.pop(one.row, None) != one.folder]
    # An earlier release's links have no labels, so its people stay until their files are read again.
    unwanted = stored[is_among(stored["row"], np.array(list(digests), np.int64))]
    gone = unwanted["row"][~tables.has_unlabelled_link(unwanted["id"])].tolist()
    store.remove_objects(gone)
    store.add_objects(records, labels.take_new())
    return bool(gone or records)


def _person(group: list[Identity], language: str) -> ObjectData:
    first = group[0]
    title, *others = dict.fromkeys(one_line(identity.title[:_LONGEST_TITLE]) for identity in group)
    metadata: Metadata = {"type": first.type, "language": language}
    if len(group) > 1:
        metadata["ids"] = [identity.id for identity in group]
        metadata["aliases"], metadata["fields"] = others, [("Also", other) for other in others]
    if names := {name for identity in group if identity.full_name for name in spellings(identity.full_name)}:
        metadata["full_names"] = sorted(names)
    if all(identity.is_automated for identity in group):
        metadata["is_automated"] = True
    return ObjectData(
        row=shared_row(first.id),
        id=first.id,
        title=title,
        metadata=metadata,
        body=_NO_TEXT,
        page_links=_NO_LINKS,
        has_own_title=True,
        folder=digest(title + json.dumps(metadata)),
        day=0,
        names=[(digest(identity.id), NamePriority.OWN) for identity in group],
        links=[],
    )
