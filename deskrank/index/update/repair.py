"""Makes a sound store of all that is sound in a damaged one. The next update reads the rest again."""

import json
import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import zstandard

from crawler.model import Document
from crawler.walk import File, is_under
from deskrank.index.check import STORE
from deskrank.index.checksums import matches_checksum, table_names
from deskrank.index.storage import row_groups
from deskrank.index.storage.body import Block
from deskrank.index.storage.damaged_store import surviving_rows
from deskrank.index.storage.link_records import LINK, label_code
from deskrank.index.storage.migrations import format_1
from deskrank.index.storage.records import HEADER, Packer, shape_of
from deskrank.index.storage.rows import ROW_BITS, Metadata, first_row, position_in_file
from deskrank.index.storage.store import Store
from deskrank.index.update.erasure import DAMAGED_COPY
from deskrank.index_folder import IndexFolder
from deskrank.platform import replace_file

_TYPES = {"INTEGER": int, "TEXT": str, "BLOB": bytes}
_UNKNOWN_TYPE = "unknown"  # of a link whose own type is lost


class Losses(NamedTuple):
    paths: tuple[str, ...] = ()  # the files and folders that lost something, and cannot be read again now
    copy: str | None = None  # where the damaged store is kept, if any file is out of reach

    def notes(self) -> tuple[str, ...]:
        lost = [
            f"{path} is out of reach, and lost text or links to damage in the index." for path in self.paths
        ]
        return (*lost, f"The damaged store is kept as {self.copy}") if self.copy else tuple(lost)


def salvage(index_folder: IndexFolder) -> Losses:
    """Replaces the store, under the caller's lock. The next update must make a generation afresh."""
    data, draft = index_folder.data, index_folder.scratch
    shutil.rmtree(draft, ignore_errors=True)
    with suppress(sqlite3.DatabaseError, UnicodeDecodeError), closing(Store(data)) as old:
        old.checkpoint()  # the newest pages may be in the log
    try:
        with closing(Store(draft, create=True)) as new, new.transaction():
            if not _copy(data / STORE, new):
                format_1.salvage(data / STORE, new)
            harmed = _mend(new)
            # Without its entry here, a folder that is away would pass for deleted.
            roots = filter(new.has_files_under, index_folder.config().folders)
            new.set_meta("mounts", dict.fromkeys(roots, "") | new.get_meta("mounts", {}))
            new.connection.execute("DELETE FROM meta WHERE name = 'generation'")
            new.set_meta("next_file", max((file.number for file in new.files()), default=0) + 1)
            lost = sorted({path for path in harmed if not os.path.isfile(path)})
            lost += _lost_folders(new, index_folder)
            # Damage can take every trace of a file, so the list may be short of one that is out of reach.
            may_be_only_copy = lost or not all(os.path.isfile(file.path) for file in new.files())
        copy = _keep_copy(data) if may_be_only_copy and (data / STORE).exists() else None
        for ending in "-wal", "-shm":
            (data / (STORE + ending)).unlink(missing_ok=True)
        replace_file(draft / STORE, data / STORE)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Losses(tuple(lost), copy)


def _copy(old: Path, new: Store) -> bool:
    """Copies the rows that match their checksums. Returns whether there are any."""
    db, count = new.connection, 0
    for table in table_names(db):
        columns = dict(db.execute("SELECT name, type FROM pragma_table_info(?)", [table]))
        names, values = ", ".join(columns), ", ".join(f"? AS {name}" for name in [*columns, "checksum"])
        count += db.executemany(
            f"REPLACE INTO {table} ({names}) SELECT {names} FROM (SELECT {values}) "
            f"WHERE {matches_checksum(list(columns))}",
            surviving_rows(old, [*(_TYPES[declared] for declared in columns.values()), int]),
        ).rowcount
    return count > 0


def _lost_folders(store: Store, index_folder: IndexFolder) -> list[str]:
    """Returns the indexed folders of which nothing is left, either in the store or in reach."""
    paths = [file.path for file in store.files()]
    return [
        root
        for root in index_folder.config().folders
        if not any(is_under(path, root) for path in paths)
        and not (os.path.isfile(root) or any(files for *_, files in os.walk(root)))
    ]


def _keep_copy(data: Path) -> str:
    copy = str(data / DAMAGED_COPY.replace("*", str(time.time_ns())))
    with suppress(FileNotFoundError):
        shutil.copy(data / f"{STORE}-wal", f"{copy}-wal")
    return str(shutil.copy(data / STORE, copy))


def _mend(store: Store) -> list[str]:
    """Makes the rows agree again. Returns the files that lost something, marked as changed."""
    _list_unlisted_files(store)
    paths = {file.number: file.path for file in store.files()}
    incomplete = _incomplete_rows(store, paths)
    for row in incomplete:
        if row >> ROW_BITS in paths and (position_in_file(row) == 0 or _blocks(store, row)):
            _remake(store, row, paths[row >> ROW_BITS])
        else:
            store.remove_objects([row])
    harmed = {row >> ROW_BITS for row in [*incomplete, *_replace_lost_labels(store)]}
    # A shared object, such as a tag, is made again only by reading a file that names it.
    is_sharing_harmed = any(row < 0 for row in incomplete)
    store.clear_stamps(path for number, path in paths.items() if is_sharing_harmed or number in harmed)
    return [path for number, path in paths.items() if number in harmed]


def _list_unlisted_files(store: Store) -> None:
    """Restores each lost entry of a file from its objects' ids, unless the file has another entry."""
    select = (
        f"SELECT row >> {ROW_BITS} AS number, id, metadata FROM objects "
        "WHERE row >= 0 AND number NOT IN (SELECT number FROM files) GROUP BY number"
    )
    for number, id, metadata in store.connection.execute(select).fetchall():
        path = os.fsdecode(id)[: json.loads(metadata)["path_size"]]
        if not any(store.files(path)):
            store.add_file(number, path, "", "", [], None)
            store.connection.execute("UPDATE files SET published = 1 WHERE number = ?", [number])


def _incomplete_rows(store: Store, paths: dict[int, str]) -> list[int]:
    """Returns the rows that one table knows of and another lacks, and those that belong to no file."""
    execute = store.connection.execute
    described = {row for (row,) in execute("SELECT row FROM objects UNION SELECT row FROM row_groups")}
    blocks = dict(execute("SELECT row, count(*) FROM blocks GROUP BY row"))
    recorded, complete = set(), set()
    for row, is_group, header in execute("SELECT row, is_group, header FROM link_records"):
        recorded.add(row)
        has_text = is_group or HEADER.unpack(header)[-1] == blocks.get(row, 0)
        if has_text and row in described and (row < 0 or row >> ROW_BITS in paths):
            complete.add(row)
    return sorted({*described, *blocks, *recorded, *map(first_row, paths)} - complete)


def _blocks(store: Store, row: int) -> list[Block]:
    return list(map(Block, store.blocks(row, 0, -1)))


def _remake(store: Store, row: int, path: str) -> None:
    """Stores an object again, with what is left of its description and its text, and without its links."""
    place = position_in_file(row)
    select = "SELECT id, title, metadata FROM objects WHERE row = ?"
    unknown = f"{path}#recovered-{place}" if place else path, "", "{}"
    id, title, stored = store.connection.execute(select, [row]).fetchone() or unknown
    metadata: Metadata = json.loads(stored)
    sections = [block.section(number) for block in _blocks(store, row) for number in block.sections]
    document = Document(
        os.fsdecode(id),
        title,
        [passage for section in sections for passage in section.passages],
        type=metadata.get("type", "document"),
        fields=metadata.get("fields", ()),
        inner_path=metadata.get("inner_path", ""),
    )
    packer = Packer(metadata.get("language", "english").partition("+")[0])
    root = path[: metadata.get("root_size", len(os.path.dirname(path)))]
    record = packer.pack(document, row, File(path, root, 0, "", time.time(), False))
    metadata |= json.loads(record.metadata)  # which keeps its tags and people
    store.remove_objects([row])
    store.add_objects([record._replace(metadata=row_groups.to_json(metadata))], packer.labels.take_new())


def _replace_lost_labels(store: Store) -> Iterator[int]:
    """Gives the rows whose links lost a label. Reading their files again puts the true labels back."""
    known = {0, *(digest for (digest,) in store.connection.execute("SELECT digest FROM labels"))}
    replacements: dict[int, str] = {}
    select = "SELECT row, is_group, header, links FROM link_records"
    for row, is_group, packed, links in store.connection.execute(select):
        for header in HEADER.iter_unpack(zstandard.decompress(packed) if is_group else packed):
            if not known.issuperset(header[2:4]):  # its type and shape, which follow from its metadata
                metadata = json.loads(store.objects([header[0]])[0].metadata)
                replacements |= zip(header[2:4], (metadata["type"], shape_of(metadata)), strict=True)
        for _, label, link_type, *_ in LINK.iter_unpack(zstandard.decompress(links) if links else b""):
            if link_type not in known:
                replacements.setdefault(
                    link_type, "link" if link_type == label_code("link") else _UNKNOWN_TYPE
                )
            if label not in known:
                replacements.setdefault(label, "")
            if not known.issuperset((label, link_type)):
                yield row
    store.add_objects([], [(code, text) for code, text in replacements.items() if code not in known])
