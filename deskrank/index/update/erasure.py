"""Takes text off the disk once the user no longer wants it indexed.

An ordinary update only unlists what it drops: the words stay in the text index until that is next written
afresh. An erasure writes every part of the index afresh from what is left. It is noted in the store before
anything is dropped, so a run that is killed leaves it to the next.
"""

import os
from collections.abc import Iterable

from deskrank.index.storage import generation
from deskrank.index.storage.side_store import side_stores
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder

DAMAGED_COPY = "store-*.damaged"  # what a repair keeps in `data` if it had to give something up
_DUE = "erasure_due"


def request(store: Store) -> None:
    store.set_meta(_DUE, True)


def is_due(store: Store) -> bool:
    return bool(store.get_meta(_DUE, False))


def is_called_for(store: Store, retired: Iterable[int]) -> bool:
    """Returns whether a rule, and no edit or deletion, is about to take text out with these files.

    That is so if one of them is still on the disk or offline, or is unchanged and now gave less.
    """
    for old in store.files_numbered(retired):
        successors = [file.number for file in store.files(old.path) if not file.published]
        if not successors:
            if old.offline or os.path.isfile(old.path):
                return True
        elif not old.stamp and store.part_count(successors[-1]) < store.part_count(old.number):
            return True
    return False


def finish(store: Store, index_folder: IndexFolder) -> list[str]:
    """Compacts the store, and passes the erasure on to the side stores. The generation must be fresh.

    Returns a note for each place where the text may still be.
    """
    for side in side_stores(index_folder):
        side.request_erasure()
    # Such a copy may be all that is left of an offline file, so only the user may delete it.
    notes = [
        f"{copy}, which a repair kept, may still hold what was dropped. Delete it when you no longer need it."
        for copy in index_folder.data.glob(DAMAGED_COPY)
    ]
    if generation.others(index_folder.data, store.get_meta("generation", None)) or not store.compact():
        return [
            *notes,
            "A running search keeps the dropped text on the disk. To erase it, run: deskrank index",
        ]
    store.set_meta(_DUE, False)
    return notes
