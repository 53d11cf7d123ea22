"""The workers' second job: stored objects in, the engine's fields out.

Raise `ANALYZER_VERSION` with any change to what the fields hold.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from crawler.model import CELL_BREAK, Kind
from crawler.sections import ASIDES
from deskrank.index.engines.terms import (
    IN_FILE,
    LONGEST_NAME,
    PROSE_TYPES,
    Named,
    field_key,
    key,
    legible,
    name_of,
    name_term,
    path_words,
    plain_title,
)
from deskrank.index.storage.body import Body
from deskrank.index.storage.records import Metadata
from deskrank.index.storage.rows import StoredObject
from deskrank.text.analyzer import Analyzer, analyzer_for
from deskrank.text.words import fold

_MARKS: dict[int, Named] = {Kind.HEADING: Named.HEADING, Kind.TERM: Named.TERM, Kind.ROW: Named.ROW}
_NUMBERED_WORD = re.compile(r"(?<![^\W\d_])([^\W\d_]{3,})(\d+)")
_ASIDES = (*ASIDES, Kind.LINKS)


class AnalysisInput(NamedTuple):
    stored: StoredObject
    day: int
    anchors: list[str]  # the text of links to it, the commoner ones repeated
    menus: list[int]  # its passages that are part of a template


class Analyzed(NamedTuple):
    row: int
    day: int
    fields: dict[str, str]
    sections: list[dict[str, str]]  # the fields of each, or none if it is ranked only as a whole
    codes: bytes  # of the words in which to look for mentions


def analyze(entries: list[AnalysisInput]) -> Iterator[list[Analyzed]]:
    yield [_analyze(entry) for entry in entries]


def _analyze(entry: AnalysisInput) -> Analyzed:
    stored, day, anchors, menus = entry
    metadata: Metadata = json.loads(stored.metadata)
    analyzer = analyzer_for(metadata["language"])
    body = Body.unpack(stored.body)
    for position in menus:
        body.texts[position] = ""
    content = analyzer.terms(" ".join(body.texts) if menus else body.text)
    path = stored.id[: metadata.get("path_size", 0)]
    file_name = legible(os.path.basename(path)) if path == stored.id else ""
    titles = list(dict.fromkeys([stored.title, *metadata.get("aliases", ()), os.path.splitext(file_name)[0]]))
    # What the object is called counts as its text, once.
    labels = (
        [title for title in titles if body.texts[:1] != [title]]
        + metadata.get("tags", [])
        + metadata.get("people", [])
    )
    extra = analyzer.terms(" ".join(labels))
    headings = _headings_and_terms(zip(body.kinds, body.texts, strict=True))
    name_stems, name_compounds = analyzer.stems_and_compounds(file_name)
    if numbered := _NUMBERED_WORD.findall(file_name):  # as in invoice2024.pdf
        name_stems += analyzer.stems(" ".join(map(" ".join, numbered)))
    fields = {
        "body": extra.stems + content.stems + name_stems,
        "forms": extra.forms + content.forms + name_compounds,
        "title": "".join(analyzer.stems_and_compounds(" ".join(titles))),
        "headings": analyzer.stems(" ".join([text for _, text in headings])),
        "anchors": analyzer.stems(" ".join(anchors)),
        "names": " ".join(
            {
                name_term(mark, name_of(text))
                for mark, text in _names(titles, headings, anchors)
                if len(text) <= LONGEST_NAME
            }
        ),
        "path": " ".join(path_words(path)),
        "people": analyzer.stems(" ".join(metadata["people"])) if "people" in metadata else "",
        "keys": " ".join(_keys(metadata, path)),
    }
    has_sections = metadata["type"] in PROSE_TYPES or body.section_count > 1
    sections = list(_section_fields(body, titles, analyzer)) if has_sections else []
    codes = content.codes if metadata["type"] in ("document", "message") else b""
    return Analyzed(stored.row, day, _filled(fields), sections, codes)


def _filled(fields: dict[str, str]) -> dict[str, str]:
    return {name: terms for name, terms in fields.items() if terms}


def _section_fields(body: Body, titles: list[str], analyzer: Analyzer) -> Iterator[dict[str, str]]:
    def terms(texts: list[str]) -> str:
        return "".join(analyzer.stems_and_compounds(" ".join(texts))) if texts else ""

    title = terms(titles)
    for number, (first, end) in enumerate(pairwise(body.section_starts)):
        passages = list(zip(body.kinds[first:end], body.texts[first:end], strict=True))
        headings = _headings_and_terms([(kind, text) for kind, text in passages if kind != Kind.ROW])
        names = {
            name_term(mark, name_of(text))
            for mark, text in _names([], _headings_and_terms(passages), [])
            if len(text) <= LONGEST_NAME
        }
        yield _filled(
            {
                "text": terms([text for kind, text in passages if kind not in _ASIDES]),
                "asides": terms([text for kind, text in passages if kind in _ASIDES]),
                "headings": terms([text for _, text in headings]),
                "context": title + terms(list(body.headings(number))),
                "names": " ".join(names),
            }
        )


def _headings_and_terms(passages: Iterable[tuple[int, str]]) -> list[tuple[Named, str]]:
    """Headings, and what is defined: by a table row its first cell, by a signature its name."""
    headings: list[tuple[Named, str]] = []
    for kind, text in passages:
        if (mark := _MARKS.get(kind)) is None:
            continue
        if mark is Named.HEADING:
            headings.append((mark, text))
        elif len(name := text.partition(CELL_BREAK)[0].partition("(")[0].rstrip()) <= LONGEST_NAME:
            headings.append((mark, name))
    return headings


def _names(
    titles: list[str], headings: list[tuple[Named, str]], anchors: list[str]
) -> Iterator[tuple[Named, str]]:
    for title in titles:
        yield Named.TITLE, plain_title(title)
    for mark, text in set(headings):
        if mark is Named.HEADING:
            yield mark, plain_title(text)
        elif "." not in (last := text.rpartition(" ")[2]):
            yield mark, text
            if mark is Named.TERM:  # "exception Empty" also defines Empty
                yield mark, last
        else:  # and "queue.Empty" does so less surely
            yield from ((mark, last), (Named.ROW, last.rpartition(".")[2]))
    for text, repeats in Counter(anchors).items():
        yield Named.LINK, text
        if repeats > 1:
            yield Named.LINKS, text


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
