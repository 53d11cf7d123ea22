"""Finds the person, paper or tag that a name means, and the sentences that concern it."""

from dataclasses import replace
from itertools import islice

import numpy as np

from deskrank.analysis.person_names import parse_name, plain_name
from deskrank.analysis.words import fold, words_of
from deskrank.arrays import IntArray, is_among
from deskrank.index.engines.matches import Boolean
from deskrank.index.engines.terms import PEOPLE
from deskrank.index.snapshot import Object, Snapshot
from deskrank.present.link_contexts import LinkContexts
from deskrank.present.works import same_work
from deskrank.query.filters import kind_match, title_match
from deskrank.query.query_term import highlights, query_term
from deskrank.results import Excerpt, Hit, Place

_CANDIDATES = 200
_SENTENCES = 2


def subjects(snapshot: Snapshot, name: str) -> list[Object]:
    """Returns what an id, address or name may mean, the likeliest first.

    Whole names and titles hide those that only contain the words. Among equals, the most linked leads.
    """
    name = name.strip().strip('"')
    ids = [
        name,
        f"person:{name.lower()}" if "@" in name else "",
        f"tag:{name[1:]}" if name[:1] == "#" else "",
    ]
    # A bare word is no path, though a file of that name may lie in the current folder.
    for id in ids if set(name) & set(":/\\.#@") else ():
        if id and (node := snapshot.find(id)) is not None:
            return snapshot.objects([node])
    titled = title_match(snapshot, plain_name(name) or name)

    def of_type(*types: str) -> list[Object]:
        match = Boolean(must=[titled, Boolean(list(map(kind_match, types)))])
        return _most_linked(snapshot, snapshot.search(match, _CANDIDATES)[0])

    people, papers = of_type(*PEOPLE), of_type("paper")
    for candidates in people + of_type("tag"), papers, of_type("document"):
        if exact := [found for found in candidates if _is_called(found, name)]:
            return exact
    return people or papers


def _most_linked(snapshot: Snapshot, nodes: IntArray) -> list[Object]:
    """Lists a work once, and what is automated last."""
    degrees = snapshot.graph.degrees[nodes] * ~is_among(nodes, snapshot.automated)
    works: dict[int, int] = {}
    for node in nodes[np.argsort(-degrees, kind="stable")].tolist():
        works.setdefault(int(same_work(snapshot, node)[0]) if snapshot.is_page[node] else node, node)
    return snapshot.objects(list(works.values()))


def _is_called(found: Object, name: str) -> bool:
    titles = [title.partition(" <")[0] for title in (found.title, *found.metadata.get("aliases", ()))]
    if found.metadata["type"] in PEOPLE and (plain := plain_name(name)):
        return parse_name(plain) in map(parse_name, filter(None, map(plain_name, titles)))
    # A first name alone may be all that one address gives, and yet mean someone better known.
    if found.metadata["type"] in PEOPLE and "@" in found.id and len(name.split()) == 1:
        return False
    return any(list(map(fold, words_of(title))) == list(map(fold, words_of(name))) for title in titles)


def sentences_on(snapshot: Snapshot, contexts: LinkContexts, source: Object, target: Object) -> list[Excerpt]:
    """Returns the first sentences in which one object names or cites another, with the name highlighted."""
    graph = snapshot.graph
    arcs, _ = graph.arcs_from(np.array([source.node]))
    arcs = arcs[is_among(graph.targets[arcs], same_work(snapshot, target.node))]
    names = target.metadata.get("full_names", [])
    words = [query_term(word, [source.metadata["language"]]) for word in set(" ".join(names).split())]
    for link in dict.fromkeys(graph.relation(kind).link for kind in graph.kinds[arcs].tolist()):
        # A link's text is mostly its target's name, and a chat names whoever speaks.
        is_by_name = link == "link" or source.metadata["type"] == "conversation"
        if said := list(islice(contexts.of(source, target, "mention" if is_by_name else link), _SENTENCES)):
            return [replace(one, highlights=highlights(one.text, words, source.analyzer)) for one in said]
    return []


def with_sentences(hit: Hit, said: list[Excerpt]) -> Hit:
    """Returns the hit with these sentences, if there are any, as its summary and its place."""
    if not said:
        return hit
    at = said[0]
    place = Place(position=at.position, line=at.line, page=at.page, anchor=at.anchor, label=at.label)
    return replace(hit, summary=tuple(said), section=place)
