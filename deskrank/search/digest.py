"""A digest: what the top documents say of a topic, without what they repeat of each other."""

from dataclasses import replace

from deskrank.analysis.analyzer import analyzer_for
from deskrank.results import Excerpt, Hit, Results
from deskrank.search.search import Search

_SAME = 0.7  # the share of its words that an earlier passage must hold to make one a repeat


def digest(search: Search) -> Results:
    """Returns the first k hits that still say something about the query once repeated passages are gone."""
    k, analyzer = search.request.k, analyzer_for(search.query.languages[0])
    ranking = search.rank(search.context, 3 * k)
    hits = search.presenter.hits(ranking.nodes, ranking.scores)
    said: list[set[str]] = []
    kept: list[Hit] = []
    for hit in hits:
        fresh: list[tuple[Excerpt, set[str]]] = []
        for excerpt in hit.summary:
            stems = set(analyzer.stems(excerpt.text).split()) - analyzer.stop_words
            if not any(len(stems & earlier) >= _SAME * len(stems) for earlier in said):
                fresh.append((excerpt, stems))
        if len(kept) < k and any(excerpt.highlights for excerpt, _ in fresh):
            said += [stems for _, stems in fresh]
            kept.append(replace(hit, summary=tuple(excerpt for excerpt, _ in fresh)))
    return Results(
        query=search.request.query, mode="digest", hits=tuple(kept), suggestion=search.query.suggestion()
    )
