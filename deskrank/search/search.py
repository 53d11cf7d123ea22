"""One search, from its request to its results."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from deskrank.graph.rates import Profile
from deskrank.index.engines.matches import Boolean
from deskrank.index.snapshot import Snapshot
from deskrank.modes import PUBLISHED, RANKERS
from deskrank.present.composed.pages import Composer
from deskrank.present.compositions import composition, hits_by_node
from deskrank.present.folding import Folding
from deskrank.present.hits import Presenter
from deskrank.present.summaries.summarize import Summarizer
from deskrank.present.works import with_files_for_entries
from deskrank.query.people_questions import connected_pairs, topic_of_experts
from deskrank.query.resolved import ResolvedQuery
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.dense import meaning_of
from deskrank.rank.feedback.vocabulary import Vocabulary
from deskrank.rank.leaders import experts, leaders
from deskrank.rank.retrieve import DEPTH, by_text, most_authoritative, newest
from deskrank.rank.score import rank, rank_sections, score
from deskrank.results import Composition, Explanation, Hit, Reformulation, Results
from deskrank.search.request import Request, require_choice
from deskrank.settings import Settings

_NO_ANSWER = "Nothing seems to answer this question. These hits come nearest."
_EXPLAINED_DEPTH = 1000
_NEAR_HITS = 10  # whose links are followed, to tell whether composing is worth a try
_COMPARED = 10  # hits, to say how much feedback changed the list
_MOST_ON_ONE_PAGE = 6  # a longer query is a question, whose every word nobody expects on one page


def summarizer_for(settings: Settings) -> Summarizer | None:
    """Returns the thesis's way to summarise, if the settings ask for it."""
    if settings.summaries.method == "default":
        return None
    from deskrank.papers.thesis.summaries import tree_summary

    return tree_summary


class Search:
    def __init__(self, snapshot: Snapshot, settings: Settings, request: Request) -> None:
        self._snapshot, self.settings, self.request = snapshot, settings, request
        self._topic, self._pairs = topic_of_experts(request.query), connected_pairs(request.query)
        text = self._topic or (
            " ".join(self._pairs[0]) if self._pairs and request.mode == "trees" else request.query
        )
        self.query = ResolvedQuery(snapshot, text, settings.indexing.language, partial=request.partial)
        # The thesis's feedback is defined on ObjectRank2.
        is_printed = request.has_marks and request.feedback != "default" and request.ranker == "default"
        self._ranker = "objectrank2" if is_printed else request.ranker
        by_meaning = self._ranker == "default" and request.mode != "trees"
        self.words = " ".join(sorted({word.text.casefold() for word in self.query.words}))
        """The query's words, whatever their order and case."""
        opened = request.opened_for(self.words) if self._ranker in ("default", "words") else ()
        nodes = [node for node in map(snapshot.find, opened) if node is not None]
        self.context = RankContext(
            self.query, request.profile, request.mode != "objects", by_meaning=by_meaning, opened=nodes
        )
        self.meaning = meaning_of(self.context)
        self.presenter = Presenter(
            self.context, settings.summaries, request.summary_chars, summarizer_for(settings)
        )
        self._vocabulary = Vocabulary(self.context, request.without)
        self._folding = Folding(self.context) if request.fold else None
        looks_further = request.fold or request.related or request.has_marks or self._topic
        self._depth = max(request.k, DEPTH) if looks_further else request.k

    def results(self) -> Results:
        mode = self.request.mode
        answers = {"trees": self._trees, "composed": self._composed, "sections": self._sections}
        if self._pairs and (connected := self._connections()):
            return connected
        results = answers.get(mode, self._objects)()
        notes = (*self.query.notes, *(self.meaning.notes if self.meaning else ()), *results.notes)
        if results.hits and self.meaning and self.meaning.doubts():
            notes = (_NO_ANSWER, *notes)
        literal = self.query.time.quoted(self.request.query)
        if (suggestion := self.query.suggestion()) and self._topic:
            suggestion = self.request.query.removesuffix(self._topic) + suggestion
        return replace(results, suggestion=suggestion, literal=literal, notes=notes)

    def explanation(self, id: str) -> Explanation:
        from deskrank.rank.explain import explain

        require_choice("mode to explain", self.request.mode, ("pages", "objects"))
        node = self._snapshot.node(id)
        pages_only = self.context.pages_only and bool(self._snapshot.is_page[node])
        context = replace(self.context, pages_only=pages_only, needs_flow=True)
        if self.request.has_marks:
            _, context = self.reformulated(context)
        table = None
        if self.query.typed and self._ranker not in PUBLISHED:
            table = score(context, self._depth, with_flow=self._ranker != "text")
        ranking = table.ranking().best(_EXPLAINED_DEPTH) if table else self.rank(context, _EXPLAINED_DEPTH)
        nodes = np.array([node])
        (hit,) = self.presenter.hits(nodes, ranking.scores_of(nodes))
        return explain(self._snapshot, ranking, table, self._ranker, hit)

    def rank(self, context: RankContext, k: int) -> Ranking:
        """Returns the best k objects by this search's ranker, best first."""
        if not self.query.typed:
            return most_authoritative(context, k)
        if self._ranker in PUBLISHED:
            from deskrank.papers.rankers import published_ranking

            return published_ranking(self._ranker, context, k)
        return rank(context, k, with_flow=self._ranker != "text")

    def matches(self) -> list[str]:
        """Returns the ids of all in scope that hold any of the words, however weakly, the best first."""
        size = self._snapshot.graph.size
        if self.request.sort == "date":
            ranking = newest(self.context, size)
        elif self.query.typed:
            ranking = by_text(self.context, size)
        else:
            ranking = most_authoritative(self.context, size)
        return [found.id for found in self._snapshot.objects(ranking.nodes)]

    def unranked_hits(self, ids: Sequence[str]) -> list[Hit]:
        nodes = np.array(list(map(self._snapshot.node, ids)), int)
        return self.presenter.hits(nodes, np.zeros(len(nodes)))

    def brief_hits(self, ranking: Ranking) -> tuple[Hit, ...]:
        """Returns hits without summaries."""
        return tuple(Presenter(self.context, self.settings.summaries, 0).hits(ranking.nodes, ranking.scores))

    def learned_profile(self) -> Profile:
        return self.reformulated(self.context)[1].profile

    def _results(self, hits: Sequence[Hit | Composition], notes: Sequence[str] = ()) -> Results:
        return Results(query=self.request.query, mode=self.request.mode, hits=tuple(hits), notes=tuple(notes))

    def _connections(self) -> Results | None:
        """Answers "how are A and B connected" if both are known. In mode pages the best tree leads."""
        request = self.request
        if self._ranker != "default" or request.mode not in ("pages", "trees") or not request.k:
            return None
        from deskrank.search.connections import connections, named_pair

        if not (ends := named_pair(self._snapshot, self._pairs)):
            return None
        is_trees, seconds = request.mode == "trees", self.settings.search.tree_seconds
        unasked = Search(self._snapshot, self.settings, replace(request, query="")).presenter
        trees = connections(self._snapshot, unasked, ends, request.k if is_trees else 1, seconds)
        notes = () if trees else (f"Nothing connects {ends[0].title} and {ends[1].title}.",)
        if is_trees:
            return replace(self._results(trees, notes), question="connection")
        names = replace(request, query=" ".join(self._pairs[0]), related=False)
        hits = Search(self._snapshot, self.settings, names).results().hits
        return replace(self._results(hits, notes), composed=next(iter(trees), None), question="connection")

    def _trees(self) -> Results:
        from deskrank.papers.trees.inputs import connecting_trees

        seconds = self.settings.search.tree_seconds
        trees, notes = connecting_trees(self.query, self._ranker, self.request.k, seconds)
        hits, graph = hits_by_node(self.presenter, trees), self._snapshot.graph
        return self._results(
            [composition(graph, tree, [hits[n] for n in tree.nodes]) for tree in trees], notes
        )

    def _composed(self) -> Results:
        request, context, k = self.request, self.context, self.request.k
        if self._ranker == "thesis":
            from deskrank.papers.thesis.composed_pages import thesis_pages

            pages = thesis_pages(context, self.presenter, k, self.settings.summaries, request.summary_chars)
        elif self.query.typed:
            hits = self.rank(context, max(3 * k, DEPTH))
            pages = Composer(context, hits, self.presenter).pages(k, self._folding)
        else:
            pages = []
        pages = [replace(page, members=tuple(self._with_folded(page.members))) for page in pages]
        return self._results(pages, self._composed_notes(pages))

    def _sections(self) -> Results:
        best = self._best(partial(rank_sections, self.context))
        return self._results(self._with_folded(self.presenter.section_hits(best.nodes, best.scores)))

    def _objects(self) -> Results:
        request = self.request
        if request.sort == "date":
            notes = ["Feedback does not change an order by date."] if request.has_marks else []
            return self._results(self._hits(self._best(partial(newest, self.context))), notes)
        before, context = self.reformulated(self.context) if request.has_marks else (None, self.context)
        ranked = cache(partial(self.rank, context))
        ranking, hits = ranked(self._depth), self._hits(self._best(ranked))
        results = self._results(hits)
        if before is not None:
            results = replace(results, reformulation=self._reformulation(context, before, ranking))
        if self._topic and self.query.words:
            people = experts(context, ranking.best(DEPTH))
            results = replace(results, leaders=self.brief_hits(people), question="who")
        elif request.related and context.wants_pages and hits and self.query.words:
            results = self._with_related(results, context, ranking, hits[0])
        return results if results.composed else replace(results, notes=tuple(self._notes(ranking, hits)))

    def _with_related(self, results: Results, context: RankContext, ranking: Ranking, first: Hit) -> Results:
        results = replace(results, leaders=self.brief_hits(leaders(context, ranking.best(DEPTH))))
        if self.request.relevant:
            from deskrank.rank.feedback.refinements import refinements  # which loads NLTK

            return replace(results, refinements=refinements(context, ranking, self._vocabulary))
        if self._ranker in RANKERS["composed"] and not context.feedback:
            composer = Composer(context, ranking.best(DEPTH), self.presenter)
            results = replace(results, composed=composer.better_than(first))
        return results

    def _best(self, ranked: Callable[[int], Ranking]) -> Ranking:
        """Returns what is listed, given a ranker of any number."""
        k = self.request.k
        if self.request.mode != "sections":
            ranked = with_files_for_entries(self.context, ranked)
        if not self._folding:
            return ranked(self._depth).best(k)
        return self._folding.best(ranked, k, self._depth, of_sections=self.request.mode == "sections")

    def _hits(self, ranking: Ranking) -> list[Hit]:
        return self._with_folded(self.presenter.hits(ranking.nodes, ranking.scores))

    def _with_folded(self, hits: Sequence[Hit]) -> list[Hit]:
        return list(map(self._folding.with_folded, hits)) if self._folding else list(hits)

    def reformulated(self, context: RankContext) -> tuple[Ranking, RankContext]:
        """Returns the ranking without feedback, and the context that the marks make."""
        from deskrank.rank.feedback.learning import learn

        request = self.request
        relevant, irrelevant = (
            list(map(self._snapshot.node, ids)) for ids in (request.relevant, request.irrelevant)
        )
        before = self.rank(replace(context, needs_flow=True), _COMPARED)
        return before, learn(context, before.flow, (relevant, irrelevant), self._vocabulary, request.feedback)

    def _reformulation(self, learned: RankContext, before: Ranking, after: Ranking) -> Reformulation:
        from deskrank.papers.compare.comparison import ranking_distance  # which loads SciPy

        typed = {word.stems for word in self.query.words}
        rates = {
            link: (self.context.profile.rate(link), learned.profile.rate(link))
            for link, _, _ in self._snapshot.graph.relations
        }
        return Reformulation(
            words={
                word.text: weight
                for word, weight in sorted(learned.added_words.items(), key=lambda item: -item[1])
                if word.stems not in typed
            },
            rates={
                link: (old[:], new[:])
                for link, (old, new) in rates.items()
                if not np.allclose(old, new, atol=0.005)
            },
            distance=ranking_distance(before, after.best(_COMPARED)),
        )

    def _notes(self, ranking: Ranking, hits: Sequence[Hit]) -> list[str]:
        query, request = self.query, self.request
        words = len(query.words)
        if request.mode != "pages" or not request.summary_chars or not 2 <= words <= _MOST_ON_ONE_PAGE:
            return []
        if not hits or query.absent or any(len(hit.matched) == words for hit in hits):
            return []
        if self._snapshot.text.count(Boolean(must=[*map(query.match_for, query.words), *self.context.scope])):
            return []
        if Composer(self.context, ranking.best(_NEAR_HITS), self.presenter).has_all_words():
            return ["No one document holds all the words, but a composed page does. Try mode composed."]
        return []

    def _composed_notes(self, pages: Sequence[Composition]) -> list[str]:
        """Says if no answer has all the words. Nobody expects that of a question that has answers."""
        query = self.query
        wanted = {word.text for word in [*query.words, *query.absent]}
        if len(wanted) < 2 or not self.request.k or (query.is_question and pages):
            return []
        held = ({word for member in page.members for word in member.matched} for page in pages)
        if any(page.comparison for page in pages) or any(wanted <= words for words in held):
            return []
        note = "No linked documents hold all the words."
        return [f"{note} These hold some of them." if pages else note]
