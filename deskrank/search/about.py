"""One page on a person, paper or tag: what concerns them, newest first, and who appears with them."""

from dataclasses import replace
from itertools import islice

import numpy as np

from deskrank.analysis.person_names import parse_name, plain_name
from deskrank.analysis.words import fold, words_of
from deskrank.arrays import IntArray, distinct, is_among, max_normalize
from deskrank.errors import NotFound
from deskrank.index.engines.matches import Boolean, Term
from deskrank.index.engines.terms import PEOPLE
from deskrank.index.snapshot import Object, Snapshot
from deskrank.present.hits import Presenter
from deskrank.present.link_contexts import LinkContexts
from deskrank.present.works import same_work
from deskrank.query.filters import kind_match
from deskrank.query.query_term import highlights, phrase_stems, query_term
from deskrank.rank.context import Ranking
from deskrank.rank.leaders import real_people
from deskrank.results import Excerpt, Hit, Place, Results
from deskrank.search.search import Search

_CANDIDATES = 200
_OTHERS_NAMED = 4
_COMPANIONS = 8
_SENTENCES = 2


def about(search: Search, name: str) -> Results:
    """Returns the page. `search` has no query, so a hit that no sentence ties to the subject opens at its top."""
    snapshot = search.query.snapshot
    candidates = subjects(snapshot, name)
    if not candidates:
        raise NotFound(f"no person, paper or tag is called {name!r}. To find the words, use: deskrank search")
    subject, *others = candidates
    graph, own = snapshot.graph, same_work(snapshot, subject.node)
    arcs, _ = graph.arcs_from(own)
    linked = distinct(graph.targets[arcs[~graph.kinds_of("template", "thread")[graph.kinds[arcs]]]])
    pages = linked[snapshot.is_page[linked] & ~is_among(linked, own)]
    newest = Ranking(pages, snapshot.days[pages].astype(float)).best(search.request.k).nodes
    contexts = LinkContexts(snapshot)
    hits = [
        with_sentences(hit, sentences_on(snapshot, contexts, found, subject))
        if search.request.summary_chars
        else hit
        for hit, found in zip(search.presenter.hits(newest), snapshot.objects(newest), strict=True)
    ]
    companions = _companions(snapshot, np.append(pages, own[snapshot.is_page[own]]), subject.node)
    brief = Presenter(search.context, search.settings.summaries, 0)
    namesakes = ", ".join(other.id for other in others[:_OTHERS_NAMED])
    return Results(
        query=name,
        mode="about",
        subject=search.presenter.hits(np.array([subject.node]))[0],
        hits=tuple(hits),
        total=len(pages),
        leaders=tuple(brief.hits(companions.nodes, max_normalize(companions.scores))),
        notes=(f"The name also fits {namesakes}. Give an id to choose one.",) if others else (),
    )


def subjects(snapshot: Snapshot, name: str) -> list[Object]:
    """Returns what an id, address or name may mean, the likeliest first.

    Whole names and titles hide those that only contain the words. Among equals, the most linked leads.
    """
    name = name.strip().strip('"')
    ids = [name, f"person:{name.lower()}" if "@" in name else "", f"tag:{name[1:]}" if name[:1] == "#" else ""]
    # A bare word is no path, though a file of that name may lie in the current folder.
    for id in ids if set(name) & set(":/\\.#@") else ():
        if id and (node := snapshot.find(id)) is not None:
            return snapshot.objects([node])
    runs = phrase_stems(plain_name(name) or name, snapshot.generation["languages"])
    titled = Boolean([Boolean(must=[Term("title", (stem,)) for stem in run]) for run in runs])
    for kinds in (*PEOPLE, "tag"), ("paper",), ("document",):
        nodes, _ = snapshot.search(Boolean(must=[titled, Boolean(list(map(kind_match, kinds)))]), _CANDIDATES)
        if exact := [found for found in _most_linked(snapshot, nodes) if _is_called(found, name)]:
            return exact
    for kinds in PEOPLE, ("paper",):
        nodes, _ = snapshot.search(Boolean(must=[titled, Boolean(list(map(kind_match, kinds)))]), _CANDIDATES)
        if len(nodes):
            return _most_linked(snapshot, nodes)
    return []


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
        if said := list(islice(contexts.of(source, target, "mention" if link == "link" else link), _SENTENCES)):
            return [replace(one, highlights=highlights(one.text, words, source.analyzer)) for one in said]
    return []


def with_sentences(hit: Hit, said: list[Excerpt]) -> Hit:
    """Returns the hit with these sentences, if there are any, as its summary and its place."""
    if not said:
        return hit
    at = said[0]
    place = Place(position=at.position, line=at.line, page=at.page, anchor=at.anchor, label=at.label)
    return replace(hit, summary=tuple(said), section=place)


def _companions(snapshot: Snapshot, pages: IntArray, subject: int) -> Ranking:
    """Returns the people on these pages. A page that lists a crowd says little of each of them."""
    graph = snapshot.graph
    arcs, owners = graph.arcs_from(pages)
    is_person = np.isin(graph.type_names, PEOPLE)[graph.types[graph.targets[arcs]]]
    kept = is_person & (graph.targets[arcs] != subject)
    nodes, places = np.unique(graph.targets[arcs[kept]], return_inverse=True)
    weights = 1 / np.sqrt(np.bincount(owners[kept])[owners[kept]])
    return real_people(snapshot, Ranking(nodes, np.bincount(places, weights).astype(float)), _COMPANIONS)
