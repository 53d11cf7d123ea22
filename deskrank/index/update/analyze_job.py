"""The workers' second job, which turns stored objects into the engine's fields.

Raise `ANALYZER_VERSION` with any change to what the fields hold.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from crawler.model import Kind
from crawler.sections import ASIDES, TITLES
from crawler.titles import SENTENCE_END
from deskrank.analysis.analyzer import Analyzer, RunTerms, Terms, analyzer_for
from deskrank.index.engines.terms import PROSE_TYPES, TEXT_TYPES, Named, plain_title
from deskrank.index.storage import row_groups
from deskrank.index.storage.body import Block
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.rows import Context, Metadata, StoredBlock, StoredObject
from deskrank.index.update import name_terms
from deskrank.index.update.name_terms import Names, headings_and_terms
from deskrank.index.update.object_fields import identifiers_of, object_fields, titles_of

# By kind of passage: the section's field that it goes to, and whether a name in it refers to something.
_DESTINATIONS: dict[int, tuple[str, bool]] = {
    kind: ("asides" if kind in (*ASIDES, Kind.LINKS) else "text", kind in (Kind.PROSE, Kind.ROW))
    for kind in Kind
}
_NO_CONTENT = frozenset([*ASIDES, *TITLES])
_OVERLAP = 2000  # characters of the next part that a part repeats, so that a phrase can run across the cut


class AnalysisInput(NamedTuple):
    """An object, or one part of a big one."""

    stored: StoredObject
    day: int
    is_big: bool
    blocks: list[StoredBlock]
    page_links: bytes
    context: Context
    following: list[StoredBlock]  # the first block of the next part, if there is one


class GroupInput(NamedTuple):
    first: int
    data: bytes


class Analyzed(NamedTuple):
    row: int
    day: int
    fields: dict[str, str]
    first_section: int = 0
    sections: Sequence[dict[str, str]] = ()  # the fields of each, or none if it is ranked only as a whole
    codes: bytes | None = None  # of the words in which to look for mentions, if it can have any


class _Run(NamedTuple):
    """Consecutive passages that go to one field."""

    field: str
    may_mention: bool
    text: str


class _Section(NamedTuple):
    runs: list[_Run]
    headings: Names  # its own, and its terms
    names: set[str]  # the terms of those
    path: tuple[str, ...]  # the headings that it stands under
    is_aside: bool  # it has nothing but asides under its headings, as a book's index has


class _Decoded(NamedTuple):
    entry: AnalysisInput
    metadata: Metadata
    opening: str
    sections: list[_Section]

    @property
    def first_section(self) -> int:
        return self.entry.blocks[0].first_section if self.entry.blocks else 0

    @property
    def may_mention(self) -> bool:
        return _may_mention(self.entry, self.metadata)


def analyze(entries: list[AnalysisInput]) -> Iterator[list[Analyzed]]:
    """Each step runs over all the entries before the next, which keeps its code in the processor's cache."""
    decoded = list(map(_decode, entries))
    contents = list(map(_content, decoded))
    fields = list(map(_whole_fields, decoded, contents))
    sections = list(map(_section_fields, decoded, contents))
    yield [
        Analyzed(
            one.entry.stored.row,
            one.entry.day,
            whole,
            one.first_section,
            by_section,
            content.codes if one.may_mention else None,
        )
        for one, content, whole, by_section in zip(decoded, contents, fields, sections, strict=True)
    ]


def analyze_rows(groups: list[GroupInput]) -> Iterator[list[Analyzed]]:
    analyzed = []
    for first, data in groups:
        for row, (id, title, metadata, day, passages) in enumerate(row_groups.unpack(data), first):
            texts, analyzer = [passage[0] for passage in passages], analyzer_for(metadata["language"])
            headings = headings_and_terms([(passage[1], passage[0]) for passage in passages])
            fields = object_fields(StoredObject(row, id, title, ""), metadata, texts[0] if texts else "")
            names = name_terms.of_titles([title]) | name_terms.of_headings(headings)
            fields = _with_content(fields, analyzer.terms(" ".join(texts)), headings, names, analyzer)
            analyzed.append(Analyzed(row, day, fields))
    yield analyzed


def mention_codes(entries: list[AnalysisInput]) -> Iterator[dict[int, bytes]]:
    """Gives by row the `codes` that `analyze` gives, for a fraction of its work."""
    codes = {}
    for entry in entries:
        metadata = json.loads(entry.stored.metadata)
        if _may_mention(entry, metadata):
            analyzer = analyzer_for(metadata["language"])
            codes[entry.stored.row] = SENTENCE_END.join(
                analyzer.codes(run.text)
                for block in _blocks(entry.blocks, entry.context)
                for start, end in pairwise(block.section_starts)
                for run in _runs(block.kinds[start:end], block.texts[start:end])
                if run.may_mention
            )
    yield codes


def verify_input(entry: AnalysisInput | GroupInput) -> None:
    """Raises the decoder's error if what was stored is damaged."""
    if isinstance(entry, GroupInput):
        row_groups.unpack(entry.data)
    else:
        PageLinks.unpack(entry.page_links)
        _decode(entry)


def _may_mention(entry: AnalysisInput, metadata: Metadata) -> bool:
    return metadata["type"] in TEXT_TYPES and not entry.is_big


def _decode(entry: AnalysisInput) -> _Decoded:
    blocks = _blocks(entry.blocks, entry.context)
    sections = [section for block in blocks for section in _sections(block)]
    return _Decoded(entry, json.loads(entry.stored.metadata), blocks[0].texts[0] if blocks else "", sections)


def _blocks(stored: list[StoredBlock], context: Context) -> list[Block]:
    """Returns the decoded blocks, with the text of menus blanked."""
    blocks = list(map(Block, stored))
    menus = set(context.menus)
    for block in blocks if menus else ():
        for position in menus.intersection(block.passages):
            block.texts[position - block.passages.start] = ""
    return blocks


def _runs(kinds: Sequence[int], texts: Sequence[str]) -> list[_Run]:
    runs, at = [], 0
    for destination, members in groupby(map(_DESTINATIONS.__getitem__, kinds)):
        begin, at = at, at + len(list(members))
        runs.append(_Run(*destination, ". ".join(texts[begin:at])))
    return runs


def _sections(block: Block) -> Iterator[_Section]:
    for number, (start, end) in zip(block.sections, pairwise(block.section_starts), strict=True):
        kinds, texts = block.kinds[start:end], block.texts[start:end]
        runs = _runs(kinds, texts)
        is_aside = _NO_CONTENT.issuperset(kinds) and any(run.field == "asides" for run in runs)
        headings = headings_and_terms(zip(kinds, texts, strict=True))
        names = name_terms.of_headings(headings) if headings else set()
        yield _Section(runs, headings, names, block.headings(number), is_aside)


def _content(decoded: _Decoded) -> RunTerms:
    runs, may_mention = [run for section in decoded.sections for run in section.runs], decoded.may_mention
    return analyzer_for(decoded.metadata["language"]).terms_together(
        [run.text for run in runs], [may_mention and run.may_mention for run in runs]
    )


def _whole_fields(decoded: _Decoded, content: RunTerms) -> dict[str, str]:
    entry, metadata, opening, sections = decoded
    analyzer, anchors = analyzer_for(metadata["language"]), entry.context.anchors
    names = set[str]().union(*(section.names for section in sections))
    if decoded.first_section:  # only the first part says what the object is
        fields = {"body": "", "forms": ""}
    else:
        fields = object_fields(entry.stored, metadata, opening)
        fields["anchors"] = analyzer.stems(" ".join(anchors))
        names |= name_terms.of_titles(
            titles_of(entry.stored, metadata) + identifiers_of(metadata)
        ) | name_terms.of_links(anchors)
    headings = [heading for section in sections for heading in section.headings]
    whole = content.whole._replace(stems=content.whole.stems + analyzer.stems(_overlap(entry)))
    return _with_content(fields, whole, headings, names, analyzer)


def _overlap(entry: AnalysisInput) -> str:
    """Returns the whole words with which the next part opens."""
    text = " ".join(text for block in _blocks(entry.following, entry.context) for text in block.texts).strip()
    return text[:_OVERLAP].rsplit(maxsplit=1)[0] if len(text) > _OVERLAP else text


def _with_content(
    fields: dict[str, str], content: Terms, headings: Names, names: set[str], analyzer: Analyzer
) -> dict[str, str]:
    fields["body"] += content.stems
    fields["forms"] += content.forms
    fields["headings"] = analyzer.stems(" ".join([text for _, text in headings]))
    fields["names"] = " ".join(names)
    return _filled(fields)


def _section_fields(decoded: _Decoded, content: RunTerms) -> list[dict[str, str]]:
    entry, metadata, _, sections = decoded
    if metadata["type"] not in PROSE_TYPES and decoded.first_section + len(sections) <= 1:
        return []
    analyzer = analyzer_for(metadata["language"])
    all_anchors = _section_anchors(PageLinks.unpack(entry.page_links), entry.context.fragments)
    title, run_terms = _terms(analyzer, titles_of(entry.stored, metadata)), iter(content.runs)
    contexts = {path: title + _terms(analyzer, path) for path in {section.path for section in sections}}
    found = []
    for number, section in enumerate(sections, decoded.first_section):
        if section.is_aside:
            found.append(_filled({"asides": "".join(islice(run_terms, len(section.runs)))}))
            continue
        fields = {"text": "", "asides": "", "context": contexts[section.path]}
        for run in section.runs:
            fields[run.field] += next(run_terms)
        anchors = all_anchors.get(number, [])
        if section.headings or anchors:
            own = [plain_title(text) for mark, text in section.headings if mark is not Named.ROW]
            fields["headings"], fields["anchors"] = _terms(analyzer, own), _terms(analyzer, anchors)
            fields["names"] = " ".join(section.names | name_terms.of_links(anchors))
        found.append(_filled(fields))
    return found


def _section_anchors(page: PageLinks, fragments: list[tuple[int, str]]) -> dict[int, list[str]]:
    """Returns by section the text of the links to it from its own page and from others."""
    anchors: defaultdict[int, list[str]] = defaultdict(list)
    for section, text, count in page.inner:
        anchors[section] += [text] * count.bit_length()
    for fragment, text in fragments:
        if fragment in page.sections:
            anchors[page.sections[fragment]].append(text)
    return anchors


def _terms(analyzer: Analyzer, texts: Sequence[str]) -> str:
    return "".join(analyzer.stems_and_compounds(" ".join(texts))) if texts else ""


def _filled(fields: dict[str, str]) -> dict[str, str]:
    return {name: terms for name, terms in fields.items() if terms}
