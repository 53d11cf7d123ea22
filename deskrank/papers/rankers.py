"""The rankers that are as their papers print them, and ObjectRank's precomputed keyword lists."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from crawler.names import digest
from deskrank.arrays import BoolArray, FloatArray, IntArray
from deskrank.graph.rates import Profile
from deskrank.index.engines.matches import Boolean, Term
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage import derived
from deskrank.papers.objectrank.keyword_lists import KeywordLists
from deskrank.papers.relwalk.relhits import relhits
from deskrank.query.parser import BooleanClause, Clause, positive
from deskrank.query.query_term import QueryTerm
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import Flow, RankContext, Ranking
from deskrank.reports import Progress

if TYPE_CHECKING:
    from deskrank.papers.objectrank.objectrank import ObjectRank

_RELHITS_BASE = 200  # the size of Kleinberg's root set
_LEAST_DOC_FREQ = 2  # of a precomputed keyword; a rarer one has little to merge


def object_rank(snapshot: Snapshot, profile: Profile, solves: int = 1) -> "ObjectRank":
    from deskrank.papers.objectrank.objectrank import ObjectRank  # which loads SciPy

    return snapshot.remember(
        (repr(profile), solves), lambda: ObjectRank(snapshot.graph, profile, solves=solves)
    )


def _objectrank(context: RankContext, k: int) -> Ranking:
    """Ranks by ObjectRank. Keywords are joined by OR if the query says so or AND finds nothing."""
    query, snapshot = context.query, context.snapshot
    allowed, keywords = _allowed(context), _alternatives(query)
    is_all_or = len(keywords) == 1 < len(query.words)
    require_all = not (is_all_or or context.added_words)
    if not require_all:
        typed = {word.stems for word in query.words}
        added = [word for word in context.added_words if word.stems not in typed]
        keywords = [[word] for word in [*query.words, *added]]
    lists = derived.load(snapshot.folder / _lists_name(context.profile))
    if lists and not context.needs_flow and all(_is_one_stem(query, words) for words in keywords):
        terms = [word.stems[0] for (word,) in keywords]
        merged = KeywordLists.from_arrays(lists).top(terms, k, require_all=require_all, allowed=allowed)
        if merged and merged.complete and len(merged.nodes):
            return Ranking(merged.nodes, merged.scores)
    model = object_rank(snapshot, context.profile)
    bases = [snapshot.search(Boolean(list(map(query.match_for, words))))[0] for words in keywords]
    scores = model.rank(bases, require_all=require_all)
    if not scores[allowed].any():
        scores = model.rank(bases, require_all=False)
    flow = (
        _whole_flow(np.concatenate(bases), model.relevance(bases).sum(axis=1), model)
        if context.needs_flow
        else None
    )
    return _top(scores, allowed, k, flow)


def _alternatives(query: ResolvedQuery) -> list[list[QueryTerm]]:
    """Returns the query's words, with those together that OR joins."""
    first_of = {
        text: texts[0] for clause in query.demands for texts in _joined_by_or(clause) for text in texts
    }
    groups: dict[str, list[QueryTerm]] = {}
    for word in query.words:
        groups.setdefault(first_of.get(word.text, word.text), []).append(word)
    return list(groups.values())


def _joined_by_or(clause: Clause) -> Iterator[list[str]]:
    if isinstance(clause, BooleanClause) and clause.operator == "or":
        yield [text for leaf in positive(clause) for text in leaf.text.split()]
    elif isinstance(clause, BooleanClause) and clause.operator == "and":
        for inner in clause.clauses:
            yield from _joined_by_or(inner)


def _is_one_stem(query: ResolvedQuery, words: list[QueryTerm]) -> bool:
    """Returns whether one stem's list serves for a keyword, because no other object contains it."""
    count, stems = query.snapshot.text.count, words[0].stems
    return len(words) == len(stems) == 1 and count(query.match_for(words[0])) == count(Term("body", stems))


def _objectrank2(context: RankContext, k: int) -> Ranking:
    model = object_rank(context.snapshot, context.profile)
    base, text_scores = context.snapshot.search(_bm25(context))
    authority = model.authority2(base, text_scores)
    return _top(model.rank2(authority, base), _allowed(context), k, _whole_flow(base, authority, model))


def _relhits(context: RankContext, k: int) -> Ranking:
    """Scores each object as the authority or the hub that it is. Text breaks the many ties at zero."""
    snapshot, graph = context.snapshot, context.snapshot.graph
    base, text_scores = snapshot.search(_bm25(context), _RELHITS_BASE)
    followed = ~graph.kinds_of("template", "folder", "parent")
    nodes, authorities, hubs = relhits(graph, base, followed)
    scores = np.zeros(graph.size)
    scores[nodes] = authorities + hubs * authorities.max(initial=0) / 2
    scores[base] += 1e-6 * text_scores / text_scores.max(initial=1e-30)
    return _top(scores, _allowed(context), k, Flow(nodes, nodes, hubs, followed.astype(float), 1.0, radius=1))


def published_ranking(ranker: str, context: RankContext, k: int) -> Ranking:
    """Returns the best k by one of the printed methods. A hit that is marked irrelevant sinks."""
    if not context.query.words:
        return Ranking()
    irrelevant = context.feedback.irrelevant if context.feedback else ()
    method = {"objectrank": _objectrank, "objectrank2": _objectrank2, "relhits": _relhits}[ranker]
    found = method(context, k + len(irrelevant))
    factors = np.where(np.isin(found.nodes, irrelevant), 1 - context.weights["marked_irrelevant"], 1)
    return Ranking(found.nodes, factors * found.scores, found.flow).best(k)


def _bm25(context: RankContext) -> Boolean:
    added = [Term("body", (word.stems[0],), weight) for word, weight in context.added_words.items()]
    return Boolean([*map(context.query.match_for, context.query.words), *added])


def _allowed(context: RankContext) -> BoolArray:
    snapshot = context.snapshot
    if not context.query.conditions:
        return snapshot.is_page | (not context.pages_only)
    return snapshot.mask(Boolean(must=context.scope))


def _whole_flow(base: IntArray, authority: FloatArray, model: "ObjectRank") -> Flow:
    return Flow(base, np.arange(len(authority)), authority, model.rates, model.profile.damping)


def _top(scores: FloatArray, allowed: BoolArray, k: int, flow: Flow | None) -> Ranking:
    nodes = np.flatnonzero(allowed & (scores > 0))
    return Ranking(nodes, scores[nodes], flow).best(k)


def _lists_name(profile: Profile) -> str:
    """Names the lists after their profile, so that a profile that is edited finds none."""
    return f"keyword-lists-{digest(repr(profile)) & 0xFFFFFFFFFFFF:x}"


def precompute(snapshot: Snapshot, profile: Profile, progress: Callable[[Progress], None]) -> None:
    if derived.load(snapshot.folder / _lists_name(profile)):
        return
    terms = [term for term, doc_freq in snapshot.text.words("body", "") if doc_freq >= _LEAST_DOC_FREQ]

    def base_sets() -> Iterator[tuple[str, IntArray]]:
        for done, term in enumerate(terms, 1):
            progress(Progress(stage="precomputing", done=done, total=len(terms)))
            yield term, snapshot.search(Term("body", (term,)))[0]

    lists = KeywordLists.build(object_rank(snapshot, profile, len(terms)), base_sets())
    derived.save(snapshot.folder / _lists_name(profile), lists.to_arrays())
