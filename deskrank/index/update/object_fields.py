"""The terms that describe an object, apart from its text: its titles, file name, path, people and keys."""

import os
import re
from collections.abc import Iterator

from deskrank.index.engines.terms import (
    IN_FILE,
    field_key,
    key,
    legible,
    path_words,
)
from deskrank.index.storage.records import Metadata
from deskrank.index.storage.rows import StoredObject
from deskrank.text.analyzer import analyzer_for
from deskrank.text.words import fold

_NUMBERED_WORD = re.compile(r"(?<![^\W\d_])([^\W\d_]{3,})(\d+)")


def titles_of(stored: StoredObject, metadata: Metadata) -> list[str]:
    """All that the object is called."""
    bare_name = os.path.splitext(_file_name(stored, metadata))[0]
    return list(dict.fromkeys([stored.title, *metadata.get("aliases", ()), bare_name]))


def object_fields(stored: StoredObject, metadata: Metadata, opening: str) -> dict[str, str]:
    """By field. `body` and `forms` go beside the terms of the text, whose first passage is `opening`."""
    analyzer = analyzer_for(metadata["language"])
    path, file_name = stored.id[: metadata.get("path_size", 0)], _file_name(stored, metadata)
    titles, people = titles_of(stored, metadata), metadata.get("people", [])
    # What the object is called counts as its text, once.
    labels = analyzer.terms(
        " ".join([*(t for t in titles if t != opening), *metadata.get("tags", []), *people])
    )
    name_stems, name_compounds = analyzer.stems_and_compounds(file_name)
    if numbered := _NUMBERED_WORD.findall(file_name):  # as in invoice2024.pdf
        name_stems += analyzer.stems(" ".join(map(" ".join, numbered)))
    return {
        "body": labels.stems + name_stems,
        "forms": labels.forms + name_compounds,
        "title": "".join(analyzer.stems_and_compounds(" ".join(titles))),
        "path": " ".join(path_words(path)),
        "people": analyzer.stems(" ".join(people)),
        "keys": " ".join(_keys(metadata, path)),
    }


def _file_name(stored: StoredObject, metadata: Metadata) -> str:
    """Empty for an object inside a file."""
    return legible(os.path.basename(stored.id)) if metadata.get("path_size") == len(stored.id) else ""


def _keys(metadata: Metadata, path: str) -> Iterator[str]:
    yield key("type", metadata["type"])
    if path:
        yield IN_FILE
        _, *endings = os.path.basename(path).split(".")
        for ending in endings[-2:] if endings[-1:] in (["gz"], ["bz2"], ["xz"]) else endings[-1:]:
            yield key("ext", ending)
    for tag in metadata.get("tags", ()):
        steps = fold(tag).split("/")
        yield from (key("tag", "/".join(steps[: n + 1])) for n in range(len(steps)))
    for field, value in metadata.get("fields", ()):
        yield field_key(field, value)
