"""Makes the objects of people and authors, from the names and addresses that the stored links give.

No reader writes these objects. So an update finds the same people as a rebuild, and a name goes with the
last document that gave it.
"""

import json
from collections import defaultdict

import numpy as np

from crawler.names import NamePriority, digest
from deskrank.analysis.person_names import spellings
from deskrank.arrays import is_among
from deskrank.index.storage.body import Body, one_line
from deskrank.index.storage.link_records import Labels, PersonLabel
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.records import ObjectData, pack_object, shared_row
from deskrank.index.storage.rows import Metadata
from deskrank.index.storage.store import Store
from deskrank.index.update.identities import Identity, people

_LONGEST_TITLE = 300
_NO_TEXT, _NO_LINKS = Body(()), PageLinks({}, [])


def update_people(store: Store, tables: LinkTables) -> bool:
    """Writes the people who are new or have changed, and removes the rest. Returns whether any were."""
    settings = store.get_meta("people", {})
    store.set_meta("published_people", settings)
    identities, cards = _identities(store, tables)
    language = store.get_meta("reading", {}).get("language", "english")
    stored = tables.headers[tables.is_person]
    digests = dict(zip(stored["row"].tolist(), stored["folder"].tolist(), strict=True))
    labels, records = Labels(), []
    for group in people(identities, cards, settings.get("join", ()), settings.get("split", ())):
        person = _person(group, language)
        if digests.pop(person.row, None) != person.folder:
            records.append(pack_object(person, labels))
    # An earlier release's links have no labels, so its people stay until their files are read again.
    unwanted = stored[is_among(stored["row"], np.array(list(digests), np.int64))]
    gone = unwanted["row"][~tables.has_unlabelled_link(unwanted["id"])].tolist()
    store.remove_objects(gone)
    store.add_objects(records, labels.take_new())
    return bool(gone or records)


def _identities(store: Store, tables: LinkTables) -> tuple[list[Identity], list[list[Identity]]]:
    """Returns all identities, and those of each contact."""
    labels, sources, is_of_card = tables.person_links()
    codes, counts = np.unique(labels, return_counts=True)
    texts = store.labels(codes.tolist())
    by_id: dict[str, Identity] = {}
    by_label: dict[int, Identity] = {}
    for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
        if label := PersonLabel.parse(texts.get(code, "")):
            identity = by_label[code] = by_id.get(label.id) or by_id.setdefault(label.id, Identity(label.id))
            identity.written[label.name if identity.address else identity.title] += count
            identity.automated_links += count * label.is_automated
    cards: dict[int, list[Identity]] = defaultdict(list)
    for source, code in zip(sources[is_of_card].tolist(), labels[is_of_card].tolist(), strict=True):
        if code in by_label:
            cards[source].append(by_label[code])
    return list(by_id.values()), list(cards.values())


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
