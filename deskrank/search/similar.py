"""The pages that are most like one object."""

import numpy as np

from deskrank.arrays import distinct, is_among, max_normalize
from deskrank.index.engines.matches import Boolean, Term
from deskrank.present.works import same_work, with_files_for_entries
from deskrank.rank.context import Ranking
from deskrank.rank.features import best_of_each
from deskrank.rank.feedback.vocabulary import Vocabulary
from deskrank.results import Results
from deskrank.search.citations import by_shared_references
from deskrank.search.search import Search

_SIMILAR_WORDS = 25
_CANDIDATES = 100  # by words, where meaning may reorder them
_MEANING_WEIGHT = _REFERENCES_WEIGHT = 0.5  # where the words count 1 for the object itself


def similar(search: Search, id: str) -> Results:
    """Returns the pages that share the object's words of highest tf-idf, its references or its meaning."""
    snapshot, k, meaning = search.query.snapshot, search.request.k, search.meaning
    node = snapshot.node(id)
    weights = list(Vocabulary(search.context).weights(node).items())[:_SIMILAR_WORDS]
    shared = Boolean([Term("body", (stem,), weight) for stem, weight in weights])
    nodes, scores = snapshot.search(Boolean(must=[shared, *search.context.scope]), max(k + 1, _CANDIDATES))
    found = Ranking(nodes, max_normalize(scores)).take(nodes != node)
    if meaning and (near := best_of_each(snapshot, meaning.like([node]))):
        nodes = distinct(np.append(found.nodes, near.nodes))
        found = Ranking(nodes, found.scores_of(nodes) + _MEANING_WEIGHT * near.scores_of(nodes))
    work = same_work(snapshot, node)
    if len(coupled := by_shared_references(snapshot, snapshot.objects(work))):
        nodes = distinct(np.append(found.nodes, coupled.best(_CANDIDATES).nodes))
        found = Ranking(nodes, found.scores_of(nodes) + _REFERENCES_WEIGHT * coupled.scores_of(nodes))
    found = with_files_for_entries(search.context, found.take(~is_among(found.nodes, work)).best)(k)
    hits = search.presenter.hits(found.nodes, found.scores)
    return Results(query=snapshot.objects([node])[0].title, mode="similar", hits=tuple(hits))
