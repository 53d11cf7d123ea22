"""The workers' second job: stored objects in, the engine's fields out.

Raise `ANALYZER_VERSION` with any change to what the fields hold.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from crawler.definitions import defined_name
from crawler.model import CELL_BREAK, Kind
from crawler.sections import ASIDES, TITLES
from deskrank.index.engines.terms import (
    LONGEST_NAME,
    PROSE_TYPES,
    Named,
    name_of,
    name_term,
    plain_title,
)
from deskrank.index.storage.body import Block
from deskrank.index.storage.mention_names import mention_codes
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.rows import Context, Metadata, StoredBlock, StoredObject
from deskrank.index.update.object_fields import object_fields, titles_of
from deskrank.text.analyzer import Analyzer, analyzer_for

_MARKS: dict[int, Named] = {Kind.HEADING: Named.HEADING, Kind.TERM: Named.TERM, Kind.ROW: Named.ROW}
_LESSER = frozenset([*ASIDES, Kind.LINKS])  # these go to a section's `asides`


class AnalysisInput(NamedTuple):
    """An object, or one part of a big one."""

    stored: StoredObject
    day: int
    is_big: bool
    blocks: list[StoredBlock]
    page_links: bytes
    context: Context


class Analyzed(NamedTuple):
    row: int
    day: int
    fields: dict[str, str]
    first_section: int
    sections: list[dict[str, str]]  # the fields of each, or none if it is ranked only as a whole
    codes: bytes  # of the words in which to look for mentions


class _Section(NamedTuple):
    runs: list[tuple[str, str]]  # its text in order, each stretch with the field that it goes to
    names: list[tuple[Named, str]]  # its own headings and terms
    path: tuple[str, ...]  # the headings that it stands under
    is_aside: bool  # it has nothing but asides under its headings, as a book's index has


def analyze(entries: list[AnalysisInput]) -> Iterator[list[Analyzed]]:
    yield [_analyze(entry) for entry in entries]


def verify_input(entry: AnalysisInput) -> None:
    """Raises the decoder's error if what was stored is damaged."""
    json.loads(entry.stored.metadata)
    PageLinks.unpack(entry.page_links)
    for block in entry.blocks:
        Block(block)


def _analyze(entry: AnalysisInput) -> Analyzed:
    stored, blocks = entry.stored, list(map(Block, entry.blocks))
    metadata: Metadata = json.loads(stored.metadata)
    analyzer, first = analyzer_for(metadata["language"]), blocks[0].sections.start if blocks else 0
    sections = [section for block in blocks for section in _sections(block, entry.context.menus)]
    content, run_terms = analyzer.terms_together(text for section in sections for _, text in section.runs)
    titles, headings = titles_of(stored, metadata), [name for section in sections for name in section.names]
    if first:  # only the first part says what the object is
        fields = {"body": "", "forms": "", "names": _name_terms([], headings, [])}
    else:
        fields = object_fields(stored, metadata, blocks[0].texts[0] if blocks else "")
        fields["anchors"] = analyzer.stems(" ".join(entry.context.anchors))
        fields["names"] = _name_terms(titles, headings, entry.context.anchors)
    fields["body"] += content.stems
    fields["forms"] += content.forms
    fields["headings"] = analyzer.stems(" ".join([text for _, text in headings]))
    by_section = []
    if metadata["type"] in PROSE_TYPES or first + len(sections) > 1:
        anchors = _section_anchors(PageLinks.unpack(entry.page_links), entry.context.fragments)
        title, terms = _terms(analyzer, titles), iter(run_terms)
        for number, section in enumerate(sections, first):
            by_section.append(_section_fields(section, terms, title, anchors[number], analyzer))
    codes = b""
    if metadata["type"] in ("document", "message") and not entry.is_big:
        passages = (passage for block in blocks for passage in zip(block.kinds, block.texts, strict=True))
        codes = mention_codes(passages, analyzer)
    return Analyzed(stored.row, entry.day, _filled(fields), first, by_section, codes)


def _sections(block: Block, menus: list[int]) -> Iterator[_Section]:
    for position in menus:
        if position in block.passages:
            block.texts[position - block.passages.start] = ""
    for number, (start, end) in zip(block.sections, pairwise(block.section_starts), strict=True):
        kinds, texts = block.kinds[start:end], block.texts[start:end]
        if _LESSER.isdisjoint(kinds):
            runs, is_aside = [("text", " ".join(texts))], False
        else:
            grouped = groupby(zip(kinds, texts, strict=True), lambda passage: passage[0] in _LESSER)
            runs = [("asides" if lesser else "text", " ".join(t for _, t in run)) for lesser, run in grouped]
            is_aside = set(kinds).issubset([*ASIDES, *TITLES])
        names = _headings_and_terms(zip(kinds, texts, strict=True))
        yield _Section(runs, names, block.headings(number), is_aside)


def _section_anchors(page: PageLinks, fragments: list[tuple[int, str]]) -> defaultdict[int, list[str]]:
    """By section, the text of the links to it from its own page and from others."""
    anchors: defaultdict[int, list[str]] = defaultdict(list)
    for section, text, count in page.inner:
        anchors[section] += [text] * count.bit_length()
    for fragment, text in fragments:
        if fragment in page.sections:
            anchors[page.sections[fragment]].append(text)
    return anchors


def _section_fields(
    section: _Section, run_terms: Iterator[str], title: str, anchors: list[str], analyzer: Analyzer
) -> dict[str, str]:
    """Takes the terms of the section's runs from `run_terms`."""
    if section.is_aside:
        return _filled({"asides": "".join(islice(run_terms, len(section.runs)))})
    fields = {
        "text": "",
        "asides": "",
        "headings": _terms(
            analyzer, [plain_title(text) for mark, text in section.names if mark is not Named.ROW]
        ),
        "context": title + _terms(analyzer, section.path),
        "anchors": _terms(analyzer, anchors),
        "names": _name_terms([], section.names, anchors) if section.names or anchors else "",
    }
    for field, _ in section.runs:
        fields[field] += next(run_terms)
    return _filled(fields)


def _terms(analyzer: Analyzer, texts: Sequence[str]) -> str:
    return "".join(analyzer.stems_and_compounds(" ".join(texts))) if texts else ""


def _filled(fields: dict[str, str]) -> dict[str, str]:
    return {name: terms for name, terms in fields.items() if terms}


def _headings_and_terms(passages: Iterable[tuple[int, str]]) -> list[tuple[Named, str]]:
    """Headings, and what is defined: by a table row its first cell, by a signature its name."""
    headings: list[tuple[Named, str]] = []
    for kind, text in passages:
        if (mark := _MARKS.get(kind)) is None:
            continue
        if mark is Named.HEADING:
            headings.append((mark, text))
        elif (mark is Named.TERM and (name := defined_name(text))) or len(
            name := text.partition(CELL_BREAK)[0].partition("(")[0].rstrip()
        ) <= LONGEST_NAME:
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
