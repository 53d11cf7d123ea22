"""What is indexed, and why a file is or is not."""

import os
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from crawler.walk import File, Walk, file_from_stat
from deskrank.index.enrich.embedding.texts import MAX_FOREIGN, NOT_LATIN, is_latin_only, knows_language_of
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index.storage.rows import StoredFile
from deskrank.index.storage.side_store import side_folder
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.results import Status, Verdict
from deskrank.settings import MeaningSettings

_SAMPLED_DOCUMENTS, _MIN_SAMPLED_WORDS = 60, 20  # the language of a shorter text is a guess
_MUCH_FOREIGN = 0.25


def status(snapshot: Snapshot, index_folder: IndexFolder, config: IndexConfig, settings_file: Path) -> Status:
    graph = snapshot.graph
    files, offline = snapshot.store.file_counts()
    causes = Counter(
        file_error.reason.partition(":")[0] or "partly read" for file_error in snapshot.store.file_errors()
    )
    objects = Counter(dict(zip(graph.type_names, np.bincount(graph.types).tolist(), strict=True)))
    links: Counter[str] = Counter()
    for relation, count in zip(graph.relations, np.bincount(graph.kinds)[::2].tolist(), strict=True):
        links[relation.link] += count
    size = 0
    for path in *index_folder.data.rglob("*"), *side_folder(index_folder).glob("*"):
        with suppress(OSError):
            size += path.stat().st_size if path.is_file() else 0
    return Status(
        index=str(index_folder.path),
        settings=str(settings_file),
        engine=snapshot.generation["engine"],
        folders=tuple(config.folders),
        files=files,
        offline=offline,
        objects=dict(objects.most_common()),
        links=dict(links.most_common()),
        skipped=dict(causes.most_common()),
        size=size,
        updated=index_folder.updated(),
    )


def is_much_foreign(snapshot: Snapshot, settings: MeaningSettings) -> bool:
    """Tells from an even sample whether many documents are in languages that the model does not know."""
    nodes = np.flatnonzero(snapshot.is_page & (snapshot.word_counts >= _MIN_SAMPLED_WORDS))
    sample = snapshot.objects(nodes[:: len(nodes) // _SAMPLED_DOCUMENTS + 1])

    def is_foreign(found: Object) -> bool:
        sections = snapshot.read_sections(found.node, [0]) if is_latin_only(settings) else []
        text = "".join(passage.text for section in sections for passage in section.passages)
        is_other_script = len(NOT_LATIN.findall(text)) > MAX_FOREIGN * len(text)
        return is_other_script or not knows_language_of(found, settings)

    return sum(map(is_foreign, sample)) > _MUCH_FOREIGN * len(sample)


def is_stale(file: StoredFile | None) -> bool:
    """Tells whether a file has changed or gone since it was read.

    Of one that is out of reach, nothing is known.
    """
    if file is None or file.offline:
        return False
    try:
        now = file_from_stat(file.path, "", os.stat(file.path))
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return bool(file.stamp) and not now.is_as_read(file.stamp)


def verdict(snapshot: Snapshot, walk: Walk, path: str) -> Verdict:
    store = snapshot.store
    stored = next((version for version in store.files(path) if version.published), None)
    found = walk.file(path)
    if stored is None:
        if os.path.isdir(path) and store.has_files_under(path):
            return Verdict(path=path, searchable=True, reason="a folder whose files are indexed")
        if isinstance(found, File) and not walk.is_direct(path):
            found = "reached by a symbolic link: it is indexed by another name, or new since the last update"
        elif isinstance(found, File):
            found = "new since the last update. Run: deskrank index"
        elif os.path.isdir(path) and found == "not a regular file":
            found = "a folder with no indexed files"
        elif found.startswith("outside"):
            found += f". Run: deskrank index {path if os.path.isdir(path) else os.path.dirname(path)}"
        return Verdict(path=path, searchable=False, reason=found)
    file_error = next((file_error for file_error in store.file_errors() if file_error.path == path), None)
    reasons = ["indexed"]
    if file_error and file_error.reason:
        reasons = [f"found by its name only: {file_error.reason}"]
    elif file_error:
        reasons.append(f"but for these parts: {'; '.join(file_error.problems)}")
    if stored.offline:
        reasons.append("offline: its folder cannot be reached, and it stays searchable as it was")
    elif not isinstance(found, File):
        reasons.append(f"but the next update will drop it: {found}")
    elif not stored.stamp:
        reasons.append("a new reader or setting applies to it. Run: deskrank index")
    elif not found.is_as_read(stored.stamp):
        reasons.append("changed since the last update. Run: deskrank index")
    return Verdict(path=path, searchable=not (file_error and file_error.reason), reason="; ".join(reasons))
