"""Answers "how are A and B connected" with trees, and the sentence or message behind each link."""

from dataclasses import replace

import numpy as np

from deskrank.arrays import BoolArray
from deskrank.graph.typed import is_forward
from deskrank.index.engines.matches import AnyOf
from deskrank.index.engines.terms import key
from deskrank.index.snapshot import Object, Snapshot
from deskrank.papers.trees.inputs import trees_between
from deskrank.present.compositions import Answer, composition, hits_by_node
from deskrank.present.hits import Presenter
from deskrank.present.link_contexts import LinkContexts
from deskrank.present.subjects import sentences_on, subjects, with_sentences
from deskrank.present.works import same_work
from deskrank.results import Composition, Excerpt, Hit

_INDEX_NAMES = ("index", "genindex", "contents", "toc", "sitemap")
_MANY_LINKS, _WORDS_PER_LINK = 10, 12  # A page with that many links, and so few words for each, is a list.


def named_pair(snapshot: Snapshot, readings: list[tuple[str, str]]) -> list[Object]:
    """Returns the two objects of the first reading that names two, or nothing."""
    for names in readings:
        ends = [found for name in names for found in subjects(snapshot, name)[:1]]
        if len({found.node for found in ends}) == 2:
            return ends
    return []


def connections(
    snapshot: Snapshot, presenter: Presenter, ends: list[Object], k: int, seconds: float
) -> list[Composition]:
    """Returns the best trees. None runs through an index page, a mailing list or a robot."""
    forbidden = snapshot.remember(_index_pages, lambda: _index_pages(snapshot)).copy()
    forbidden[snapshot.automated] = True
    works = [same_work(snapshot, end.node) for end in ends]
    forbidden[np.concatenate(works)] = False
    trees = trees_between(snapshot, works, forbidden, k, seconds)
    hits = hits_by_node(presenter, trees)
    return [_with_contexts(snapshot, tree, [hits[node] for node in tree.nodes]) for tree in trees]


def _index_pages(snapshot: Snapshot) -> BoolArray:
    """Tells which pages only list others, so that standing on one together says nothing."""
    graph = snapshot.graph
    is_outgoing = is_forward(graph.kinds) & graph.kinds_of("link", "template", "mention")[graph.kinds]
    before = np.concatenate([[0], np.cumsum(is_outgoing)])
    links = np.diff(before[graph.offsets])
    is_named_so = snapshot.mask(AnyOf("keys", [key("name", name) for name in _INDEX_NAMES]))
    is_list = (links >= _MANY_LINKS) & (snapshot.word_counts < _WORDS_PER_LINK * links)
    is_index: BoolArray = is_list | (is_named_so & (links > 1))
    return is_index


def _with_contexts(snapshot: Snapshot, tree: Answer, members: list[Hit]) -> Composition:
    """Gives each link its context, and each member the sentences of its links as its summary."""
    plain, contexts = composition(snapshot.graph, tree, members), LinkContexts(snapshot)
    objects = {found.id: found for found in snapshot.objects(tree.nodes)}
    hits = {hit.id: hit for hit in members}
    said: dict[str, dict[str, Excerpt]] = {id: {} for id in hits}
    edges = []
    for edge in plain.links:
        first = sentences_on(snapshot, contexts, objects[edge.source], objects[edge.target])[:1]
        for one in first:  # One sentence may make two links.
            known = said[edge.source].get(one.text, one)
            said[edge.source][one.text] = replace(
                one, highlights=tuple(sorted({*one.highlights, *known.highlights}))
            )
        source = hits[edge.source]
        opening = " ".join(one.text for one in source.summary if not one.text.startswith("From: "))
        whole = f"{source.title}: {opening}" if source.type == "message" and opening else source.title
        edges.append(replace(edge, context=first[0].text if first else whole))
    shown = tuple(with_sentences(hit, list(said[hit.id].values())) for hit in members)
    return replace(plain, members=shown, links=tuple(edges))
