"""Reads the store of format 1, and writes it again through today's code.

The layouts here are frozen, and so are shared with no other module.
"""

import json
import os
import sqlite3
import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import zstandard

from crawler.model import Document, Kind, Passage
from deskrank.index.storage.body import Body
from deskrank.index.storage.damaged_store import surviving_rows
from deskrank.index.storage.link_records import LINK, Labels
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.records import ObjectData, pack_object, title_of
from deskrank.index.storage.store import Store
from deskrank.reports import Progress

_TABLES = "notes", "files", "objects", "outlines", "labels"
_HEADER = struct.Struct("<32xqi8x4xI4x")  # of its fields: folder, day, and the number of links
_NAME = struct.Struct("<qB")
_LINK = struct.Struct("<qqqI?")
_SMALL_LINKS = 1000  # bytes; more were compressed
_BODY_SIZES = struct.Struct("<II")
_BETWEEN = "\x1e"
_BATCH = 500
_NO_OUTLINE = [bytes(_HEADER.size), b"", b""]

# What an interrupted run had read is left behind. Shared objects have negative rows.
_PUBLISHED = "row < 0 OR row >> 32 IN (SELECT number FROM old_files WHERE published)"


def migrate(store: Store, progress: Callable[[Progress], None]) -> None:
    execute = store.connection.execute
    execute("DROP INDEX files_by_path")
    for table in _TABLES:
        execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    store.create_tables()
    _copy_files(store)
    _copy_objects(store, progress)
    for name, value in execute("SELECT name, value FROM old_notes").fetchall():
        store.set_meta(name, json.loads(value))
    for table in _TABLES:
        execute(f"DROP TABLE old_{table}")


def salvage(old: Path, store: Store) -> None:
    """Copies what can still be decoded into an empty store of today's format. The caller mends the rest."""
    for name, value in surviving_rows(old, [str, str]):
        with suppress(ValueError, TypeError):
            store.set_meta(name, json.loads(value))
    files = {row[0]: row for row in surviving_rows(old, [int, bytes, str, str, str, int, int])}
    for number, path, _, reason, _, published, _ in files.values():
        if path and published:
            store.add_file(number, os.fsdecode(path), "", reason or "", [], None)
    store.publish_files()
    store.add_objects([], filter(all, surviving_rows(old, [int, str])))
    outlines = {row: rest[:3] for row, *rest in surviving_rows(old, [int, *[bytes] * 5])}
    labels = Labels()
    for row, id, title, card, body in surviving_rows(old, [int, bytes, str, str, bytes]):
        # With no checksums, damage shows only as a failure to decode. A lost outline costs just the links.
        for outline in outlines.get(row, _NO_OUTLINE), _NO_OUTLINE:
            with suppress(sqlite3.DatabaseError, struct.error, ValueError, TypeError, LookupError):
                record = pack_object(_object(row, id, title, card, body, *outline), labels)
                store.add_objects([record], labels.take_new())
                break


def _copy_files(store: Store) -> None:
    """Format 1 did not record its readers. So each file loses its stamp, and is read again when in reach."""
    select = "SELECT number, path, reason, problems, offline FROM old_files WHERE published"
    for number, path, reason, problems, offline in store.connection.execute(select):
        store.add_file(number, os.fsdecode(path), "", reason, json.loads(problems or "[]"), None)
        if offline:
            store.set_offline([(True, number)])
    store.publish_files()


def _copy_objects(store: Store, progress: Callable[[Progress], None]) -> None:
    execute = store.connection.execute
    store.add_objects([], execute("SELECT digest, text FROM old_labels"))
    (total,) = execute(f"SELECT count(*) FROM old_outlines WHERE {_PUBLISHED}").fetchone()
    stored = execute(
        "SELECT row, id, title, card, body, header, names, links "
        f"FROM old_outlines LEFT JOIN old_objects USING (row) WHERE {_PUBLISHED} ORDER BY row"
    )
    labels, done = Labels(), 0
    while batch := stored.fetchmany(_BATCH):
        records = [pack_object(_object(*columns), labels) for columns in batch]
        store.add_objects(records, labels.take_new())
        done += len(batch)
        progress(Progress(stage="migrating", done=done, total=total))


def _object(
    row: int, id: bytes, title: str, card: str, body: bytes, header: bytes, names: bytes, links: bytes
) -> ObjectData:
    folder, day, link_count = _HEADER.unpack(header)
    if link_count * _LINK.size > _SMALL_LINKS:
        links = _decompress(links)
    return ObjectData(
        row=row,
        id=os.fsdecode(id),
        title=title,
        metadata=json.loads(card),
        body=Body(_passages(_decompress(body))),
        page_links=PageLinks({}, []),  # format 1 kept no link's fragment
        has_own_title=title != title_of(Document(os.fsdecode(id))),
        folder=folder,
        day=day,
        names=list(_NAME.iter_unpack(names)),
        links=[
            LINK.pack(name, label, link_type, placement, 0, is_fallback)
            for name, label, link_type, placement, is_fallback in _LINK.iter_unpack(links)
        ],
    )


def _decompress(blob: bytes) -> bytes:
    try:
        return zstandard.decompress(blob)
    except zstandard.ZstdError as error:  # format 1 has no checksums of its own to show the damage
        raise sqlite3.DatabaseError(str(error)) from None


def _passages(body: bytes) -> list[Passage]:
    """A body is two sizes, the texts, a column each of kinds, levels, lines and pages, and the anchors."""
    count, size = _BODY_SIZES.unpack_from(body)
    if not count:
        return []
    start = _BODY_SIZES.size + size
    columns = struct.Struct(f"<{count}B{count}H{2 * count}I")
    numbers = columns.unpack_from(body, start)
    kinds, levels, lines, pages = (numbers[n * count : (n + 1) * count] for n in range(4))
    texts = body[_BODY_SIZES.size : start].decode().split(_BETWEEN)
    anchors = body[start + columns.size :].decode().split(_BETWEEN)
    return [
        Passage(text, Kind(kind), line=line, page=page, anchor=anchor, level=level)
        for text, kind, line, page, anchor, level in zip(
            texts, kinds, lines, pages, anchors, levels, strict=True
        )
    ]
