"""One page on a person, paper or tag: what concerns them, newest first, and who appears with them."""

from dataclasses import replace

import numpy as np

from deskrank.analysis.words import words_of
from deskrank.arrays import IntArray, distinct, is_among, max_normalize
from deskrank.errors import NotFound
from deskrank.graph.typed import is_forward
from deskrank.index.engines.terms import PEOPLE
from deskrank.index.snapshot import Snapshot
from deskrank.present.link_contexts import LinkContexts
from deskrank.present.subjects import sentences_on, subjects, with_sentences
from deskrank.present.works import file_of, linked, same_work
from deskrank.rank.context import Ranking
from deskrank.rank.leaders import real_people
from deskrank.results import Results
from deskrank.search.search import Search

_OTHERS_NAMED = 4
_COMPANIONS = 8


def about(search: Search, name: str) -> Results:
    """Returns the page. `search` has no query, so a hit opens at its top unless it names the subject."""
    snapshot = search.query.snapshot
    candidates = subjects(snapshot, name)
    if not candidates:
        raise NotFound(f"no person, paper or tag is called {name!r}. To find the words, use: deskrank search")
    subject, *others = candidates
    graph, own = snapshot.graph, same_work(snapshot, subject.node)
    arcs, _ = graph.arcs_from(own)
    kinds = graph.kinds[arcs]
    sources = distinct(graph.targets[arcs[~is_forward(kinds) & ~graph.kinds_of("template", "thread")[kinds]]])
    dated = _by_date(snapshot, sources[snapshot.is_page[sources] & ~is_among(sources, own)])
    pages, newest = dated.nodes, dated.best(search.request.k).nodes
    if subject.metadata["type"] == "tag":
        search = Search(
            snapshot, search.settings, replace(search.request, query=" ".join(words_of(subject.title)))
        )
    contexts = LinkContexts(snapshot)
    hits = [
        with_sentences(hit, sentences_on(snapshot, contexts, found, subject))
        if search.request.summary_chars
        else hit
        for hit, found in zip(search.presenter.hits(newest), snapshot.objects(newest), strict=True)
    ]
    companions = _companions(snapshot, np.append(pages, own[snapshot.is_page[own]][:1]), subject.node)
    namesakes = ", ".join(other.id for other in others[:_OTHERS_NAMED])
    return Results(
        query=name,
        mode="about",
        subject=search.presenter.hits(np.array([subject.node]))[0],
        hits=tuple(hits),
        total=len(pages),
        leaders=search.brief_hits(Ranking(companions.nodes, max_normalize(companions.scores))),
        notes=(f"The name also fits {namesakes}. Give an id to choose one.",) if others else (),
    )


def _by_date(snapshot: Snapshot, pages: IntArray) -> Ranking:
    """Scores pages by their day. A paper's file stands in for its entries, and takes their date."""
    days = dict(zip(pages.tolist(), snapshot.days[pages].tolist(), strict=True))
    for entry in distinct(linked(snapshot, pages, "file", outgoing=False)).tolist():
        if (file := file_of(snapshot, entry)) in days:
            days[file] = min(days[file], int(snapshot.days[entry]))
            days.pop(entry, None)
    return Ranking(np.array(list(days), int), np.array(list(days.values()), float))


def _companions(snapshot: Snapshot, pages: IntArray, subject: int) -> Ranking:
    """Returns the people on these pages. A page that lists a crowd says little of each of them."""
    graph = snapshot.graph
    arcs, owners = graph.arcs_from(pages)
    is_person = np.isin(graph.type_names, PEOPLE)[graph.types[graph.targets[arcs]]]
    kept = is_person & (graph.targets[arcs] != subject)
    nodes, places = np.unique(graph.targets[arcs[kept]], return_inverse=True)
    weights = 1 / np.sqrt(np.bincount(owners[kept])[owners[kept]])
    return real_people(snapshot, Ranking(nodes, np.bincount(places, weights).astype(float)), _COMPANIONS)
