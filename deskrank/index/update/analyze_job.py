"""The workers' second job, which turns stored objects into the engine's fields.

Raise `ANALYZER_VERSION` with any change to what the fields hold.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import compress, count, pairwise
from operator import add, not_
from typing import NamedTuple

from crawler.model import Kind
from crawler.sections import ASIDES, TITLES
from deskrank.analysis.analyzer import Analyzer, PassageTerms, Terms, analyzer_for
from deskrank.index.engines.terms import PROSE_TYPES, TEXT_TYPES, plain_title
from deskrank.index.storage import row_groups
from deskrank.index.storage.body import Block
from deskrank.index.storage.page_links import PageLinks
from deskrank.index.storage.rows import Context, Metadata, StoredBlock, StoredObject
from deskrank.index.update import name_terms
from deskrank.index.update.object_fields import identifiers_of, object_fields, titles_of


def _mask_of(*kinds: int) -> bytes:
    """Returns a table for `bytes.translate` that turns these kinds of passage into 1, and others into 0."""
    return bytes(kind in kinds for kind in range(256))


_MAY_MENTION = _mask_of(Kind.PROSE, Kind.ROW)  # A name in such a passage refers to something.
_MAY_NAME = _mask_of(*name_terms.NAMING_KINDS)
_IS_ASIDE = _mask_of(*ASIDES, Kind.LINKS)
_IS_CONTENT = _mask_of(*set(Kind).difference(ASIDES, TITLES))
_CACHED_HEADINGS = 10_000  # The pages of one site repeat many.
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


class _Heading(NamedTuple):
    """The terms of a heading, a defined term or the first cell of a row."""

    names: set[str]
    stems: str
    own_terms: str  # that it gives to its section, which a row does not


class _Decoded(NamedTuple):
    """The passages of an entry, with the text of menus blanked."""

    entry: AnalysisInput
    metadata: Metadata
    texts: list[str]
    kinds: bytes
    section_starts: list[int]  # and then where the last one ends
    paths: list[tuple[str, ...]]  # the headings that each section stands under

    @property
    def first_section(self) -> int:
        return self.entry.blocks[0].first_section if self.entry.blocks else 0

    @property
    def may_mention(self) -> bool:
        return self.metadata["type"] in TEXT_TYPES and not self.entry.is_big

    @property
    def coded(self) -> bytes:
        """Tells for each passage whether mentions are sought in it."""
        return self.kinds.translate(_MAY_MENTION) if self.may_mention else bytes(len(self.kinds))


def analyze(entries: list[AnalysisInput]) -> Iterator[list[Analyzed]]:
    """Each step runs over all the entries before the next, which keeps its code in the processor's cache."""
    decoded = list(map(_decode, entries))
    contents = [analyzer_for(one.metadata["language"]).passage_terms(one.texts, one.coded) for one in decoded]
    headings = [_headings(one.metadata["language"], one.kinds, one.texts) for one in decoded]
    fields = list(map(_whole_fields, decoded, contents, headings))
    sections = list(map(_section_fields, decoded, contents, headings))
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
            texts, language = [passage[0] for passage in passages], metadata["language"]
            headings = _headings(language, bytes([passage[1] for passage in passages]), texts)
            fields = object_fields(StoredObject(row, id, title, ""), metadata, texts[0] if texts else "")
            content = analyzer_for(language).terms(" ".join(texts))
            fields = _with_content(fields, content, headings, name_terms.of_titles([title]))
            analyzed.append(Analyzed(row, day, fields))
    yield analyzed


def mention_codes(entries: list[AnalysisInput]) -> Iterator[dict[int, bytes]]:
    """Gives by row the `codes` that `analyze` gives, for a fraction of its work."""
    codes = {}
    for decoded in map(_decode, entries):
        if decoded.may_mention:
            texts = list(compress(decoded.texts, decoded.coded))
            terms = analyzer_for(decoded.metadata["language"]).passage_terms(texts, [1] * len(texts))
            codes[decoded.entry.stored.row] = terms.codes
    yield codes


def verify_input(entry: AnalysisInput | GroupInput) -> None:
    """Raises the decoder's error if what was stored is damaged."""
    if isinstance(entry, GroupInput):
        row_groups.unpack(entry.data)
    else:
        PageLinks.unpack(entry.page_links)
        _decode(entry)


def _decode(entry: AnalysisInput) -> _Decoded:
    texts, kinds, starts, paths = list[str](), b"", list[int](), list[tuple[str, ...]]()
    for block in _blocks(entry.blocks, entry.context):
        starts += [len(texts) + start for start in block.section_starts[:-1]]
        texts += block.texts
        kinds += block.kinds
        paths += block.paths()
    return _Decoded(entry, json.loads(entry.stored.metadata), texts, kinds, [*starts, len(texts)], paths)


def _blocks(stored: list[StoredBlock], context: Context) -> list[Block]:
    """Returns the decoded blocks, with the text of menus blanked."""
    blocks = list(map(Block, stored))
    menus = set(context.menus)
    for block in blocks if menus else ():
        for position in menus.intersection(block.passages):
            block.texts[position - block.passages.start] = ""
    return blocks


def _headings(language: str, kinds: bytes, texts: list[str]) -> list[_Heading]:
    """Returns one for each passage of a kind that may name something."""
    chosen = kinds.translate(_MAY_NAME)
    return list(map(partial(_heading, language), compress(kinds, chosen), compress(texts, chosen)))


@lru_cache(_CACHED_HEADINGS)
def _heading(language: str, kind: int, passage: str) -> _Heading:
    if not (text := name_terms.naming_part(kind, passage)):
        return _Heading(set(), "", "")
    own_terms = "" if kind == Kind.ROW else _terms(language, plain_title(text))
    return _Heading(name_terms.of_heading(kind, text), analyzer_for(language).stems(text), own_terms)


@lru_cache(_CACHED_HEADINGS)
def _terms(language: str, text: str) -> str:
    return "".join(analyzer_for(language).stems_and_compounds(text))


def _whole_fields(decoded: _Decoded, content: PassageTerms, headings: list[_Heading]) -> dict[str, str]:
    entry, metadata = decoded.entry, decoded.metadata
    analyzer, anchors = analyzer_for(metadata["language"]), entry.context.anchors
    if decoded.first_section:  # only the first part says what the object is
        fields, names = {"body": "", "forms": ""}, set[str]()
    else:
        fields = object_fields(entry.stored, metadata, decoded.texts[0] if decoded.texts else "")
        fields["anchors"] = analyzer.stems(" ".join(anchors))
        names = name_terms.of_titles(titles_of(entry.stored, metadata) + identifiers_of(metadata))
        names |= name_terms.of_links(anchors)
    stems = "".join([*content.stems, _overlap(entry, analyzer)])
    return _with_content(fields, Terms(stems, content.forms), headings, names)


def _overlap(entry: AnalysisInput, analyzer: Analyzer) -> str:
    """Returns the stems of the whole words with which the next part opens."""
    text = " ".join(text for block in _blocks(entry.following, entry.context) for text in block.texts).strip()
    return analyzer.stems(text[:_OVERLAP].rsplit(maxsplit=1)[0] if len(text) > _OVERLAP else text)


def _with_content(
    fields: dict[str, str], content: Terms, headings: list[_Heading], names: set[str]
) -> dict[str, str]:
    fields["body"] += content.stems
    fields["forms"] += content.forms
    fields["headings"] = "".join([heading.stems for heading in headings])
    fields["names"] = " ".join(names.union(*[heading.names for heading in headings]))
    return {name: terms for name, terms in fields.items() if terms}


def _section_fields(
    decoded: _Decoded, content: PassageTerms, headings: list[_Heading]
) -> list[dict[str, str]]:
    entry, metadata, _, kinds, starts, paths = decoded
    if metadata["type"] not in PROSE_TYPES and decoded.first_section + len(paths) <= 1:
        return []
    terms_of = partial(_terms, metadata["language"])
    title = terms_of(" ".join(titles_of(entry.stored, metadata)))
    all_anchors = _section_anchors(PageLinks.unpack(entry.page_links), entry.context.fragments)
    terms = list(map(add, content.stems, content.compounds))
    is_aside, is_content, may_name = map(kinds.translate, (_IS_ASIDE, _IS_CONTENT, _MAY_NAME))
    found, at = [], 0
    for number, (start, end), path in zip(
        count(decoded.first_section), pairwise(starts), paths, strict=False
    ):
        own = headings[at : (at := at + may_name.count(1, start, end))]
        asides, text = is_aside[start:end], terms[start:end]
        if 1 not in asides:
            fields = {"text": "".join(text)}
        elif 1 in is_content[start:end]:
            fields = {
                "text": "".join(compress(text, map(not_, asides))),
                "asides": "".join(compress(text, asides)),
            }
        else:  # It has nothing but asides under its headings, as a book's index has.
            found.append({"asides": "".join(text)})
            continue
        fields["context"] = "".join([title, *map(terms_of, path)])
        names: set[str] = set()
        if own:
            each_names, _, own_terms = zip(*own, strict=True)
            fields["headings"], names = "".join(own_terms), names.union(*each_names)
        if anchors := all_anchors.get(number):
            fields["anchors"] = "".join(map(terms_of, anchors))
            names |= name_terms.of_links(anchors)
        if names:
            fields["names"] = " ".join(names)
        found.append(fields)
    return found


def _section_anchors(page: PageLinks, fragments: list[tuple[int, str]]) -> dict[int, list[str]]:
    """Returns by section the text of the links to it from its own page and from others."""
    anchors: defaultdict[int, list[str]] = defaultdict(list)
    for section, text, times in page.inner:
        anchors[section] += [text] * times.bit_length()
    for fragment, text in fragments:
        if fragment in page.sections:
            anchors[page.sections[fragment]].append(text)
    return anchors
