"""The terms that describe an object, apart from its text: its titles, file name, path, people and keys."""

import os
from collections.abc import Iterator
from functools import lru_cache
from itertools import starmap

from crawler.citations.keys import reference_key
from crawler.model import Reference
from crawler.patterns import lazy_pattern
from deskrank.analysis.analyzer import analyzer_for
from deskrank.analysis.languages import is_compounding
from deskrank.analysis.words import fold, is_unspaced, parts_of, words_of
from deskrank.index.engines.terms import (
    AUTOMATED,
    COMPOUNDING,
    IN_FILE,
    JOINED,
    PROSE_TYPES,
    TEXT_TYPES,
    field_key,
    id_key,
    key,
    legible,
    path_words,
    place_key,
)
from deskrank.index.storage.rows import Metadata, StoredObject

_IDENTIFIERS = ("key", "doi", "eprint", "isbn")
_ADDRESSES = ("url", "ee")
_DOI_SITE = "doi.org/"
_NUMBERED_WORD = lazy_pattern(r"(?<![^\W\d_])([^\W\d_]{3,})(\d+)")
_LETTERS_OR_DIGITS = lazy_pattern(r"\d+|\D+")


def titles_of(stored: StoredObject, metadata: Metadata) -> list[str]:
    """Returns all that the object is called."""
    titles = [stored.title, *metadata.get("aliases", ())]
    if file_name := _file_name(stored, metadata):
        titles.append(os.path.splitext(file_name)[0])
    return list(dict.fromkeys(titles))


def identifiers_of(metadata: Metadata) -> list[str]:
    """Returns a paper's citation key, DOI and the like. A DOI may be given as a web address."""
    fields = metadata.get("fields", ()) if metadata["type"] == "paper" or "references" in metadata else ()
    found = (
        value for name, value in fields if name in _IDENTIFIERS or (name in _ADDRESSES and _DOI_SITE in value)
    )
    return list(dict.fromkeys(value.rpartition(_DOI_SITE)[2] for value in found))


def object_fields(stored: StoredObject, metadata: Metadata, opening: str) -> dict[str, str]:
    """Returns the terms by field.

    `body` and `forms` go beside the terms of the text, whose first passage is `opening`.
    """
    analyzer = analyzer_for(metadata["language"])
    path, file_name = _own_path(stored, metadata), _file_name(stored, metadata)
    titles, people = titles_of(stored, metadata), metadata.get("people", [])
    # What the object is called counts as its text, once.
    called = [*(title for title in titles if title != opening), *identifiers_of(metadata)]
    labels = analyzer.terms(" ".join([*called, *metadata.get("tags", ()), *people]))
    # The sites that it links to have no `forms`, so they weigh less than its own words.
    sites = analyzer.stems(" ".join(metadata["sites"])) if "sites" in metadata else ""
    keys = [_common_keys(path, metadata.get("path_size", 0), metadata["type"], metadata["language"])]
    keys += _own_keys(metadata)
    name_stems = name_compounds = ""
    if file_name:
        name_stems, name_compounds = analyzer.stems_and_compounds(file_name)
        if numbered := _NUMBERED_WORD.findall(file_name):  # as in invoice2024.pdf
            name_stems += analyzer.stems(" ".join(map(" ".join, numbered)))
        keys += _name_keys(file_name)
    if metadata["type"] in PROSE_TYPES:
        folders = os.path.dirname(path)[metadata.get("root_size", len(path)) :]
        keys += [key("folder", stem) for stem in analyzer.stems(legible(folders)).split()]
    return {
        "body": labels.stems + name_stems + sites,
        "forms": labels.forms + name_compounds,
        "title": "".join(analyzer.stems_and_compounds(" ".join(titles))),
        "path": _path_terms(path),
        "people": analyzer.stems(" ".join(people)),
        "keys": " ".join(keys),
    }


def _own_path(stored: StoredObject, metadata: Metadata) -> str:
    """Returns the path of the object's file, which for an archive's member goes on inside the archive."""
    path, inner = stored.id[: metadata.get("path_size", 0)], metadata.get("inner_path")
    return f"{path}/{inner}" if inner else path


def _file_name(stored: StoredObject, metadata: Metadata) -> str:
    """Returns an empty name for a row, or another part of a file that is no file itself."""
    path = _own_path(stored, metadata)
    return legible(os.path.basename(path)) if len(path) == len(stored.id) else ""


@lru_cache(maxsize=16)  # a table's rows share these
def _path_terms(path: str) -> str:
    return " ".join(path_words(path))


@lru_cache(maxsize=16)
def _common_keys(path: str, path_size: int, object_type: str, language: str) -> str:
    compounding = [COMPOUNDING] if is_compounding(language) else []
    return " ".join([*_file_keys(path, path_size), key("type", object_type), *compounding])


def _file_keys(path: str, path_size: int) -> list[str]:
    """Returns the keys of the file's extension, and of each place that holds it."""
    if not path:
        return []
    _, *endings = os.path.basename(path).split(".")
    extensions = endings[-2:] if endings[-1:] in (["gz"], ["bz2"], ["xz"]) else endings[-1:]
    places = list(_upwards(path[:path_size]))
    if inner := path[path_size + 1 :]:
        places += [f"{places[0]}#{member}" for member in _upwards(inner)]
    return [IN_FILE, *(key("ext", extension) for extension in extensions), *map(place_key, places)]


def _upwards(path: str) -> Iterator[str]:
    """Gives the path, and each folder above it."""
    yield path
    while (parent := os.path.dirname(path)) not in (path, ""):
        yield parent
        path = parent


def _name_keys(file_name: str) -> set[str]:
    """Returns the words and numbers of a file's name, unstemmed, so that a prefix finds them."""
    words = [word for word in words_of(os.path.splitext(file_name)[0]) if not is_unspaced(word)]
    parts = [part for word in words for part in parts_of(word)]
    runs = [run for part in parts for run in _LETTERS_OR_DIGITS.findall(part)]
    return {key("name", fold(word)) for word in (*words, *parts, *runs)}


def _own_keys(metadata: Metadata) -> list[str]:
    keys = list(starmap(field_key, metadata.get("fields", ())))
    if "references" in metadata:
        cited = (reference_key(Reference._make(one)) for one in metadata["references"])
        keys += [key("type", "paper"), *(field_key("cites", one) for one in cited)]
    if metadata.get("is_automated"):
        keys.append(AUTOMATED)
    for id in metadata.get("ids", ()):  # An author who also writes mail is of both types.
        keys += JOINED, id_key(id), key("type", id.partition(":")[0])
    if metadata["type"] in TEXT_TYPES:
        keys += _mail_keys(metadata)
    for tag in metadata.get("tags", ()):
        steps = fold(tag).split("/")
        keys += (key("tag", "/".join(steps[: n + 1])) for n in range(len(steps)))
    return keys


def _mail_keys(metadata: Metadata) -> Iterator[str]:
    senders = metadata.get("senders", []) if metadata["type"] == "document" else metadata.get("people", [])
    yield from (key("from", _folded(person)) for person in senders)
    copied = dict(metadata.get("fields", ())).get("Cc", "")
    for person in metadata.get("recipients", ()):
        yield key("to", _folded(person))
        if f", {person}, " in f", {copied}, ":
            yield key("cc", _folded(person))
    # As in a mail program, the words that are sought may be in the attachment itself.
    if metadata.get("has_attachment") or "senders" in metadata:
        yield key("has", "attachment")


def _folded(text: str) -> str:
    return " ".join(map(fold, text.split()))
