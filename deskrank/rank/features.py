"""The table of candidates, and the features that are computed from its columns.

A feature returns a value for each row, or None where it does not apply. The features are added up in the
order in which they stand here, so each may read the score so far.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from deskrank.arrays import BoolArray, FloatArray, IntArray, distinct, is_among, max_normalize, values_at
from deskrank.graph.typed import is_forward
from deskrank.index.engines.matches import AnyOf, Boolean
from deskrank.index.engines.terms import PROSE_TYPES, TEXT_TYPES, key
from deskrank.index.snapshot import Snapshot
from deskrank.rank.citations import citation_kinds
from deskrank.rank.context import Features, RankContext, Ranking
from deskrank.rank.dense import Similarities
from deskrank.rank.retrieve import PAGE_EXPONENT, SECTION_DEPTH, Authority, scores_among
from deskrank.rank.text_features import named_by_title

FEATURES: Features[Callable[["Table"], FloatArray | None]] = Features()

_DATA_FILES = AnyOf("keys", [key("ext", "xml"), key("ext", "json")])
_LONG = 200  # A document with this many sections counts as a book.
_MEANING = "what the query means"
_LINKS = "links from other pages"


@dataclass(eq=False)
class Table:
    """One row for each candidate."""

    context: RankContext
    nodes: IntArray  # ascending
    text: FloatArray  # the weighted sum of the text features, which the engine adds up
    sections: Ranking  # the best sections by words, best first
    near: Similarities  # of the sections that the model read
    like_marked: Ranking  # the sections that mean much the same as the hits marked relevant
    authority: Authority | None = None  # from the best rows of the first pass
    authority_of_marked: Authority | None = None
    best: float = 0.0  # the best score of the first pass
    values: dict[str, FloatArray] = field(default_factory=dict)
    scores: FloatArray = field(default_factory=lambda: np.empty(0))

    @property
    def snapshot(self) -> Snapshot:
        return self.context.snapshot

    def ranking(self) -> Ranking:
        return Ranking(self.nodes, self.scores, self.authority.flow if self.authority else None)

    def is_of_type(self, *names: str) -> BoolArray:
        return self.snapshot.graph.is_of_type(self.nodes, names)

    def best_of(self, sections: Ranking) -> FloatArray | None:
        """Returns the score of each row's best among these sections, or None if there are none."""
        return best_of_each(self.snapshot, sections).scores_of(self.nodes) if sections else None

    @cached_property
    def section_rows(self) -> IntArray:
        """The row that owns each of `sections`."""
        return np.searchsorted(self.nodes, self.snapshot.sections.nodes_of(self.sections.nodes))

    @cached_property
    def section_score(self) -> FloatArray:
        """How far each row's best section scores above the last that was retrieved."""
        floor = self.sections.scores[-1] if len(self.sections) == SECTION_DEPTH else 0
        scores = np.zeros(len(self.nodes))
        np.maximum.at(scores, self.section_rows, self.sections.scores - floor)
        return scores

    @cached_property
    def length(self) -> FloatArray:
        """It is 0 for a row with one section, and grows to 1 for a book."""
        counts = self.snapshot.sections.counts(self.nodes).clip(1, _LONG)
        length: FloatArray = np.log(counts) / np.log(_LONG)
        return length

    @cached_property
    def degrees(self) -> dict[str, FloatArray]:
        """How many objects each row `cites`, how many it is `cited` by, and how many merely link to it."""
        graph = self.snapshot.graph
        is_citation = self.snapshot.remember(citation_kinds, lambda: citation_kinds(graph))
        is_inward = ~is_forward(np.arange(len(is_citation)))
        masks = {
            "cites": is_citation & ~is_inward,
            "cited": is_citation & is_inward,
            "linked": graph.kinds_of("link") & ~is_citation & is_inward,
        }
        fans = graph.fans_from(self.nodes)
        kinds, size = graph.kinds[fans.starts], len(self.nodes)
        return {name: np.bincount(fans.owners, fans.sizes * masks[name][kinds], size) * 1.0 for name in masks}

    @cached_property
    def has_citations(self) -> BoolArray:
        return self.degrees["cites"] + self.degrees["cited"] > 0

    @cached_property
    def lift(self) -> FloatArray:
        """What each row gains if the authority that it receives is added to its own, on the score's scale.

        The base set has the scores to a power, so the same root brings the sum back. A row that receives
        nothing gains nothing.
        """
        assert self.authority
        own = np.minimum(self.scores / self.best, 1)
        received = np.minimum(self.authority.received.scores_of(self.nodes), 1)
        gain: FloatArray = (own**PAGE_EXPONENT + received) ** (1 / PAGE_EXPONENT) - own
        return self.best * gain * (received > 0) * self.context.profile.flow_odds


def best_of_each(snapshot: Snapshot, sections: Ranking) -> Ranking:
    """Returns the objects that own these sections, each with the score of its best."""
    owners = snapshot.sections.nodes_of(sections.nodes)
    nodes = distinct(owners)
    scores = np.zeros(len(nodes))
    np.maximum.at(scores, np.searchsorted(nodes, owners), sections.scores)
    return Ranking(nodes, scores)


@FEATURES.add("the words in its best section")
def best_section(table: Table) -> FloatArray:
    return np.sqrt(table.section_score)


@FEATURES.add("the words in its best section")
def best_section_if_long(table: Table) -> FloatArray:
    """In a long document, the best section says more than the whole text does."""
    return table.section_score * table.length


@FEATURES.add("the words in a short text")
def text_if_short(table: Table) -> FloatArray:
    return table.text * (1 - table.length)


@FEATURES.add("how many of its sections match")
def matching_sections(table: Table) -> FloatArray:
    values: FloatArray = np.log1p(np.bincount(table.section_rows, minlength=len(table.nodes))) / 3
    return values


@FEATURES.add(_MEANING)
def meaning(table: Table) -> FloatArray | None:
    return table.best_of(table.near.cosine)


@FEATURES.add(_MEANING)
def max_sim(table: Table) -> FloatArray | None:
    return table.best_of(table.near.max_sim)


@FEATURES.add("it means much the same as the hits that were marked relevant")
def like_marked(table: Table) -> FloatArray | None:
    values = table.best_of(table.like_marked)
    return None if values is None else table.scores.max(initial=1) * values


@FEATURES.add(_LINKS)
def link_flow(table: Table) -> FloatArray | None:
    return table.lift * ~table.has_citations if table.authority else None


@FEATURES.add("citations among the matches")
def citation_flow(table: Table) -> FloatArray | None:
    return table.lift * table.has_citations if table.authority else None


@FEATURES.add(_LINKS)
def object_flow(table: Table) -> FloatArray | None:
    """An author, a tag or an object of the type that was asked for is known by the matches around it."""
    if table.authority is None or table.context.wants_pages:
        return None
    received = max_normalize(table.authority.received.scores_of(table.nodes)) ** (1 / 3)
    return table.best * received * (table.context.query.asks_for_type | ~table.snapshot.is_page[table.nodes])


@FEATURES.add("how many pages link to it")
def in_links(table: Table) -> FloatArray | None:
    return table.scores * np.log1p(table.degrees["linked"]) / 5 if table.authority else None


@FEATURES.add("how often it is cited, beside the other matches")
def classics(table: Table) -> FloatArray | None:
    """Reorders the papers by their citations. The best score among them stays, so they displace no others.

    A word or two name a topic, whose classics are wanted. The more are typed, the more one paper is meant.
    """
    if table.authority is None or not table.has_citations.any():
        return None
    scores = table.scores * (table.has_citations | table.is_of_type("paper"))
    prior = (1 + table.degrees["cited"]) ** (0.6 / max(len(table.context.query.words), 2))
    values: FloatArray = max_normalize(scores * prior) * scores.max() - scores
    return values


@FEATURES.add("links from the hits that were marked relevant")
def linked_to_marked(table: Table) -> FloatArray | None:
    if table.authority_of_marked is None:
        return None
    received = np.minimum(table.authority_of_marked.received.scores_of(table.nodes), 1)
    values: FloatArray = np.sqrt(table.scores * table.best) * received**0.15
    return values


@FEATURES.add("it is a row or a data file")
def raw_data(table: Table) -> FloatArray | None:
    """BM25 takes any word of a short row for its subject, and nobody reads the XML inside an invoice.

    A row whose title is the query loses nothing.
    """
    snapshot = table.snapshot
    data_files = snapshot.remember(raw_data, lambda: snapshot.search(_DATA_FILES)[0])
    is_row = snapshot.is_page[table.nodes] & ~table.is_of_type(*PROSE_TYPES)
    if is_row.any() and table.context.query.words and (names := list(named_by_title(table.context))):
        is_row &= ~is_among(table.nodes, scores_among(snapshot, Boolean(names), table.nodes[is_row]).nodes)
    is_raw = is_row | (is_among(table.nodes, data_files) & table.is_of_type("document"))
    return -table.scores * is_raw if is_raw.any() and not is_raw.all() else None


@FEATURES.add("better records are listed already")
def crowding(table: Table) -> FloatArray | None:
    """A table or bibliography may have hundreds of matches, which must leave room for the documents."""
    is_document = table.is_of_type(*TEXT_TYPES)
    records = np.flatnonzero(table.snapshot.is_page[table.nodes] & ~is_document)
    if not len(records) or not is_document.any():
        return None
    ahead = np.zeros(len(table.nodes))
    ahead[records[np.argsort(-table.scores[records], kind="stable")]] = np.arange(len(records))
    return -table.scores * ahead / (ahead + 10)


@FEATURES.add("the profile's regard for global rank and specificity")
def profile_prior(table: Table) -> FloatArray | None:
    """Specificity is how much of an object's global rank this query's flow accounts for."""
    profile = table.context.profile
    if table.authority is None or not (profile.global_weight or profile.specificity_weight):
        return None
    global_rank, flow = table.snapshot.global_rank[table.nodes], table.authority.flow
    specificity = np.maximum(values_at(flow.nodes, flow.amounts, table.nodes), 1e-9) / global_rank
    factors = max_normalize(global_rank) ** profile.global_weight
    values: FloatArray = table.scores * (
        factors * max_normalize(specificity) ** profile.specificity_weight - 1
    )
    return values


@FEATURES.add("you opened it for these words before")
def opened_before(table: Table) -> FloatArray | None:
    """Each opening counts half as much as the one before, so a habit never outweighs a far better match."""
    if not table.context.opened:
        return None
    times = (table.nodes[:, None] == np.array(table.context.opened)).sum(axis=1)
    values: FloatArray = table.scores * (1 - 0.5**times)
    return values


@FEATURES.add("it is marked relevant")
def marked_relevant(table: Table) -> FloatArray | None:
    """Lifts the marked hits above all others."""
    feedback = table.context.feedback
    if not feedback or not feedback.relevant:
        return None
    values: FloatArray = table.scores.max(initial=1) * is_among(table.nodes, np.array(feedback.relevant))
    return values


@FEATURES.add("it is marked irrelevant")
def marked_irrelevant(table: Table) -> FloatArray | None:
    """Such a hit stays in the list, far down, so that the mark can be seen and undone."""
    feedback = table.context.feedback
    if not feedback or not feedback.irrelevant:
        return None
    return -table.scores * is_among(table.nodes, np.array(feedback.irrelevant))
