"""The pages that are most like one object."""

import numpy as np

from deskrank.arrays import distinct, max_normalize
from deskrank.index.engines.matches import Boolean, Term
from deskrank.rank.context import Ranking
from deskrank.rank.features import best_of_each
from deskrank.rank.feedback.vocabulary import Vocabulary
from deskrank.results import Results
from deskrank.search.search import Search

_SIMILAR_WORDS = 25
_CANDIDATES = 100  # by words, where meaning may reorder them
_MEANING_WEIGHT = 0.5  # where the words count 1 for the object itself


def similar(search: Search, id: str) -> Results:
    """Returns the pages that share the object's words of highest tf-idf, or are near it in meaning."""
    snapshot, k, meaning = search.query.snapshot, search.request.k, search.meaning
    node = snapshot.node(id)
    weights = list(Vocabulary(search.context).weights(node).items())[:_SIMILAR_WORDS]
    shared = Boolean([Term("body", (stem,), weight) for stem, weight in weights])
    nodes, scores = snapshot.search(Boolean(must=[shared, *search.context.scope]), max(k + 1, _CANDIDATES))
    found = Ranking(nodes, max_normalize(scores)).take(nodes != node)
    if meaning and (near := best_of_each(snapshot, meaning.like([node]))):
        nodes = distinct(np.append(found.nodes, near.nodes))
        found = Ranking(nodes, found.scores_of(nodes) + _MEANING_WEIGHT * near.scores_of(nodes))
    found = found.best(k)
    hits = search.presenter.hits(found.nodes, found.scores)
    return Results(query=snapshot.objects([node])[0].title, mode="similar", hits=tuple(hits))
