"""Keeps each person's name one that an indexed document gives.

A person is known by an address, and bears the name from the last file that was read. That file may be gone.
"""

import json
from collections import Counter, defaultdict

import numpy as np

from crawler.model import Document
from crawler.walk import File
from deskrank.index.storage.link_records import label_code
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.records import Packer, title_of
from deskrank.index.storage.store import Store

_NO_FILE = File("", "", 0, "", 0, False)


def rename_people(store: Store, tables: LinkTables) -> bool:
    """Gives the commonest name left to each person whose own is no longer given. Returns whether any was."""
    targets, labels = tables.given_names()
    nodes, which = np.unique(targets, return_inverse=True)
    people = store.objects(tables.rows[nodes].tolist())
    current = np.array([label_code(person.title) for person in people], np.int64)
    is_given = np.bincount(which, labels == current[which], len(nodes)) > 0
    others = ~is_given[which]
    texts = store.labels(np.unique(labels[others]).tolist())
    names: dict[int, Counter[str]] = defaultdict(Counter)
    for at, label in zip(which[others].tolist(), labels[others].tolist(), strict=True):
        names[at][texts[label]] += 1
    is_renamed = False
    for at, counts in names.items():
        person, [(name, _)] = people[at], counts.most_common(1)
        document = Document(person.id, name, type="person", shared=True)
        if title_of(document) != person.title:
            packer = Packer(json.loads(person.metadata)["language"].partition("+")[0])
            store.add_objects([packer.pack(document, person.row, _NO_FILE)], packer.labels.take_new())
            is_renamed = True
    return is_renamed
