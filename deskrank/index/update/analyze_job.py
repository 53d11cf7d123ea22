"""The workers' second job: stored objects in, the engine's fields out.

Raise `ANALYZER_VERSION` with any change to what the fields hold.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from crawler.model import CELL_BREAK, Kind
from crawler.sections import ASIDES
from deskrank.index.engines.terms import (
    LONGEST_NAME,
    PROSE_TYPES,
    Named,
    name_of,
    name_term,
    plain_title,
)
from deskrank.index.storage.body import Body
from deskrank.index.storage.records import Metadata
from deskrank.index.storage.rows import StoredObject
from deskrank.index.update.object_fields import object_fields, titles_of
from deskrank.text.analyzer import Analyzer, analyzer_for

_MARKS: dict[int, Named] = {Kind.HEADING: Named.HEADING, Kind.TERM: Named.TERM, Kind.ROW: Named.ROW}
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
    titles, headings = (
        titles_of(stored, metadata),
        _headings_and_terms(zip(body.kinds, body.texts, strict=True)),
    )
    fields = object_fields(stored, metadata, body.texts[0] if body.texts else "")
    fields["body"] += content.stems
    fields["forms"] += content.forms
    fields["headings"] = analyzer.stems(" ".join([text for _, text in headings]))
    fields["anchors"] = analyzer.stems(" ".join(anchors))
    fields["names"] = _name_terms(titles, headings, anchors)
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
        yield _filled(
            {
                "text": terms([text for kind, text in passages if kind not in _ASIDES]),
                "asides": terms([text for kind, text in passages if kind in _ASIDES]),
                "headings": terms([text for _, text in headings]),
                "context": title + terms(list(body.headings(number))),
                "names": _name_terms([], _headings_and_terms(passages), []),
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


def _name_terms(titles: list[str], headings: list[tuple[Named, str]], anchors: list[str]) -> str:
    names = _names(titles, headings, anchors)
    return " ".join({name_term(mark, name_of(text)) for mark, text in names if len(text) <= LONGEST_NAME})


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
