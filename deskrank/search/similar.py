"""The pages that are most like one object."""

from deskrank.index.engines.matches import Boolean, Term
from deskrank.results import Results
from deskrank.search.feedback.vocabulary import Vocabulary
from deskrank.search.search import Search

_SIMILAR_WORDS = 25


def similar(search: Search, id: str) -> Results:
    """The pages that share the object's words of highest tf-idf."""
    snapshot, k = search.query.snapshot, search.request.k
    node = snapshot.node(id)
    weights = list(Vocabulary(snapshot).weights(node).items())[:_SIMILAR_WORDS]
    shared = Boolean([Term("body", (stem,), weight) for stem, weight in weights])
    nodes, scores = snapshot.search(Boolean(must=[shared, *search.criteria.scope]), k + 1)
    others = nodes != node
    hits = search.presenter.hits(nodes[others][:k], scores[others][:k] / scores.max(initial=1e-30))
    return Results(query=snapshot.objects([node], bodies=False)[0].title, mode="similar", hits=tuple(hits))
