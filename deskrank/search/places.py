"""The best places inside the documents that are shown."""

from collections.abc import Sequence

import numpy as np

from crawler.sections import ASIDES, Section
from deskrank.arrays import IntArray
from deskrank.index.engines.matches import Boolean, Constant, Match, Rows
from deskrank.index.snapshot import Snapshot
from deskrank.results import Place
from deskrank.search.meaning import Meaning
from deskrank.search.query.resolved import ResolvedQuery
from deskrank.search.query.section_relevance import section_relevance
from deskrank.search.summaries.excerpts import anchor_of
from deskrank.text.analyzer import Analyzer
from deskrank.text.query_term import QueryTerm

_SPARE = 300  # sections fetched beyond those wanted, since the best document may have most of the best


def best_sections(
    query: ResolvedQuery, nodes: IntArray, most: int, meaning: Meaning | None = None
) -> list[list[int]]:
    """For each node, the numbers of up to `most` sections: the best matches, and then its first."""
    snapshot, index = query.snapshot, query.snapshot.sections
    counts = index.counts(nodes)
    matching = _matching(snapshot, section_relevance(query), nodes[counts > 1], most)
    return [
        list(dict.fromkeys([*matching.get(node, ()), *range(min(count, most))]))[:most]
        for node, count in zip(nodes.tolist(), counts.tolist(), strict=True)
    ]


def _matching(snapshot: Snapshot, match: Match, nodes: IntArray, most: int) -> dict[int, list[int]]:
    index = snapshot.sections
    found: dict[int, list[int]] = {}
    while len(nodes):
        limit = most * len(nodes) + _SPARE
        sections, _ = index.search(
            Boolean(must=[Constant(Rows(snapshot.rows[nodes].tolist()), 0), match]), limit
        )
        owners = index.nodes_of(sections)
        found |= {node: [] for node in nodes.tolist()}
        for node, number in zip(owners.tolist(), (sections - index.offsets[owners]).tolist(), strict=True):
            found[node].append(number)
        # Those that were crowded out are asked for again.
        nodes = np.array([n for n in nodes.tolist() if len(sections) == limit and len(found[n]) < most], int)
    return found


def phrases_first(
    sections: Sequence[Section], phrases: Sequence[QueryTerm], analyzer: Analyzer
) -> list[Section]:
    """Those sections first whose real text holds quoted phrases. The index knows only their words."""

    def held(section: Section) -> int:
        text = " ".join(passage.text for passage in section.passages if passage.kind not in ASIDES)
        stems, forms = analyzer.stems_and_forms(text)
        return sum(phrase.is_in(stems, forms) for phrase in phrases)

    return sorted(sections, key=held, reverse=True) if phrases else list(sections)


def place_of(section: Section, title: str, *, is_web_page: bool) -> Place:
    """Where a section starts. The document's own title is left out of the headings."""
    real = (at for at, passage in enumerate(section.passages) if passage.kind not in ASIDES)
    start = next(real, 0)
    passage = section.passages[start]
    headings = (
        section.headings[1:]
        if section.headings[1:] and title.startswith(section.headings[0])
        else section.headings
    )
    return Place(
        heading=" › ".join(headings),
        position=section.first + start,
        line=passage.line or None,
        page=passage.page or None,
        anchor=anchor_of(passage, passage.text, is_web_page),
        label=passage.label or None,
    )
