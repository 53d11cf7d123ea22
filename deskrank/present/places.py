"""The best places inside the documents that are shown."""

from collections.abc import Sequence

import numpy as np

from crawler.sections import ASIDES, Section
from deskrank.analysis.analyzer import Analyzer
from deskrank.arrays import IntArray, top_k
from deskrank.index.engines.matches import Boolean
from deskrank.present.summaries.summarize import anchor_of
from deskrank.query.query_term import QueryTerm
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.dense import meaning_of
from deskrank.rank.section_features import section_match
from deskrank.results import Place

_SPARE = 300  # sections fetched beyond those wanted, since the best document may have most of the best
_COMPARED = 8  # of a document's best sections by words, among which meaning may choose


def best_sections(context: RankContext, nodes: IntArray, most: int) -> list[list[int]]:
    """Returns for each node the numbers of up to `most` sections: the best matches, and then its first."""
    index, meaning = context.snapshot.sections, meaning_of(context)
    counts = index.counts(nodes)
    long = nodes[counts > 1]
    found = _by_words(context, long, most)
    if meaning and meaning.trust:
        # The model reads on only in the first, since that is most of what a search costs.
        for node in nodes.tolist():
            best = found.get(node, Ranking())
            found[node] = meaning.within(node, best, read=node == nodes[0]).added_to(best, context)
    numbers = {
        node: (best.nodes[top_k(best.scores, most)] - index.offsets[node]).tolist()
        for node, best in found.items()
    }
    return [
        list(dict.fromkeys([*numbers.get(node, ()), *range(min(count, most))]))[:most]
        for node, count in zip(nodes.tolist(), counts.tolist(), strict=True)
    ]


def _by_words(context: RankContext, nodes: IntArray, most: int) -> dict[int, Ranking]:
    """Returns each node's best sections: at least `most` of them, if so many match."""
    snapshot, found = context.snapshot, dict[int, Ranking]()
    while len(nodes):
        limit = most * len(nodes) + _SPARE
        if (best := context.complete.get(section_match)) is None:
            match = Boolean(must=[snapshot.among(nodes), context.remember(section_match)])
            best = Ranking(*snapshot.sections.search(match, limit))
        owners = snapshot.sections.nodes_of(best.nodes)
        found |= {
            node: best.take(np.flatnonzero(owners == node)[: max(most, _COMPARED)]) for node in nodes.tolist()
        }
        if len(best) < limit or section_match in context.complete:
            break
        nodes = np.array([n for n in nodes.tolist() if len(found[n]) < most], int)  # which were crowded out
    return found


def phrases_first(
    sections: Sequence[Section], phrases: Sequence[QueryTerm], analyzer: Analyzer
) -> list[Section]:
    """Moves the sections that contain quoted phrases to the front. The index knows only their words."""

    def held(section: Section) -> int:
        text = " ".join(passage.text for passage in section.passages if passage.kind not in ASIDES)
        stems, forms = analyzer.stems_and_forms(text)
        return sum(phrase.is_in(stems, forms) for phrase in phrases)

    return sorted(sections, key=held, reverse=True) if phrases else list(sections)


def place_of(section: Section, title: str, *, is_web_page: bool) -> Place:
    """Returns where a section starts. The document's own title is left out of the headings."""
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
