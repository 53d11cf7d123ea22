"""One search, from its request to its results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deskrank.graph.rates import Profile
from deskrank.index.engines.matches import EVERYTHING, Boolean
from deskrank.index.snapshot import Snapshot
from deskrank.results import Composition, Explanation, Hit, Reformulation, Results
from deskrank.search.hits import Presenter
from deskrank.search.query.resolved import ResolvedQuery
from deskrank.search.ranking.chain import Ranker, highest
from deskrank.search.ranking.model import Ranking
from deskrank.search.request import Request, require_choice
from deskrank.settings import Settings

_EXPLAINED_DEPTH = 1000
_COMPARED = 10  # hits, to say how much feedback changed the list
_MOST_ON_ONE_PAGE = 6  # a longer query is a question, whose every word nobody expects on one page


class Search:
    def __init__(self, snapshot: Snapshot, settings: Settings, request: Request) -> None:
        self._snapshot, self.settings, self.request = snapshot, settings, request
        self.query = ResolvedQuery(
            snapshot, request.query, settings.indexing.language, partial=request.partial
        )
        self.ranker = Ranker(self.query, request.profile, pages_only=request.mode != "objects")
        self.presenter = Presenter(self.query, settings.summaries, request.summary_chars)

    def results(self) -> Results:
        request, reformulation = self.request, None
        hits: Sequence[Hit | Composition]
        if request.mode == "trees":
            hits, notes = self._trees()
        elif request.mode == "composed":
            hits, notes = self._composed()
        elif request.sort == "date":
            ranking = self._newest()
            hits = self.presenter.hits(ranking.nodes, ranking.scores)
            notes = ["Feedback does not change an order by date."] if request.has_marks else []
        else:
            ranking, reformulation = self._ranking(self.ranker, request.k)
            hits = self.presenter.hits(ranking.nodes, ranking.scores)
            notes = self._notes(ranking, hits)
        return Results(
            query=request.query,
            mode=request.mode,
            hits=tuple(hits),
            suggestion=self.query.suggestion(),
            notes=tuple(notes),
            reformulation=reformulation,
        )

    def explanation(self, id: str) -> Explanation:
        from deskrank.search.ranking.explanation import explain

        require_choice("mode to explain", self.request.mode, ("pages", "objects"))
        node = self._snapshot.node(id)
        pages_only = self.ranker.pages_only and bool(self._snapshot.is_page[node])
        ranking, _ = self._ranking(
            replace(self.ranker, pages_only=pages_only, needs_flow=True), _EXPLAINED_DEPTH
        )
        (hit,) = self.presenter.hits(
            np.array([node]), ranking.scores[ranking.nodes == node].sum(keepdims=True)
        )
        return explain(self._snapshot, ranking, self.request.ranker, node, hit)

    def learned_profile(self) -> Profile:
        return self._reformulated(self.ranker)[1].profile

    def _trees(self) -> tuple[list[Composition], list[str]]:
        from deskrank.search.trees.inputs import connecting_trees

        seconds = self.settings.search.tree_seconds
        trees, notes = connecting_trees(self.query, self.request.ranker, self.request.k, seconds)
        return self.presenter.compositions(trees), notes

    def _composed(self) -> tuple[list[Composition], list[str]]:
        if self.request.ranker == "thesis":
            from deskrank.search.composed.thesis import thesis_pages

            answers = thesis_pages(self.ranker, self.request.k, self.settings.summaries)
        else:
            from deskrank.search.composed.candidates import composed_pages

            answers = composed_pages(self.ranker, self.request.k)
        pages = self.presenter.compositions(answers)
        return pages, self._composed_notes(pages)

    def _reformulated(self, ranker: Ranker) -> tuple[Ranking, Ranker]:
        """The ranking without feedback, and the ranker that the marks make."""
        from deskrank.search.feedback.learning import learn

        request = self.request
        relevant, irrelevant = (
            list(map(self._snapshot.node, ids)) for ids in (request.relevant, request.irrelevant)
        )
        before = replace(ranker, needs_flow=True).rank(request.ranker, _COMPARED)
        return before, learn(ranker, before.flow, relevant, irrelevant, request.without)

    def _ranking(self, ranker: Ranker, k: int) -> tuple[Ranking, Reformulation | None]:
        request = self.request
        if not request.has_marks:
            return ranker.rank(request.ranker, k), None
        from deskrank.search.compare.comparison import ranking_distance

        before, learned = self._reformulated(ranker)
        after = learned.rank(request.ranker, max(k, _COMPARED))
        typed = {word.stems for word in self.query.words}
        rates = {
            link: (ranker.profile.rate(link), learned.profile.rate(link))
            for link, _, _ in self._snapshot.graph.relations
        }
        return after.best(k), Reformulation(
            words={
                word.text: weight
                for word, weight in sorted(learned.added.items(), key=lambda item: -item[1])
                if word.stems not in typed
            },
            rates={
                link: (old[:], new[:])
                for link, (old, new) in rates.items()
                if not np.allclose(old, new, atol=0.005)
            },
            distance=ranking_distance(before, after.best(_COMPARED)),
        )

    def _newest(self) -> Ranking:
        """Since order no longer favours them, those that hold every word are all that is shown, if any do."""
        query, snapshot = self.query, self._snapshot
        if not query.words and (query.typed or not query.conditions):
            return Ranking()
        held, scope, k = list(map(query.match_for, query.words)), self.ranker.scope, self.request.k
        nodes = highest(snapshot, Boolean(must=[EVERYTHING, *held, *scope]), snapshot.days, k)
        if held and not len(nodes):
            nodes = highest(snapshot, Boolean(must=[Boolean(held), *scope]), snapshot.days, k)
        return Ranking(nodes, snapshot.days[nodes] / snapshot.days[nodes].max(initial=1))

    def _notes(self, ranking: Ranking, hits: Sequence[Hit]) -> list[str]:
        query, request = self.query, self.request
        words = len(query.words)
        if request.mode != "pages" or not request.summary_chars or not 2 <= words <= _MOST_ON_ONE_PAGE:
            return []
        if not hits or query.absent or any(len(hit.matched) == words for hit in hits):
            return []
        if self._snapshot.text.count(Boolean(must=[*map(query.match_for, query.words), *self.ranker.scope])):
            return []
        from deskrank.search.composed.candidates import is_covered_around

        if is_covered_around(self.ranker, ranking.nodes):
            return ["No one document holds all the words, but a composed page does. Try mode composed."]
        return []

    def _composed_notes(self, pages: Sequence[Composition]) -> list[str]:
        """Nobody expects every word of a question, unless the ranker demands them."""
        query = self.query
        wanted = {word.text for word in [*query.words, *query.absent]}
        if len(wanted) < 2 or not self.request.k or (query.is_question and pages):
            return []
        if any(wanted <= {word for member in page.members for word in member.matched} for page in pages):
            return []
        return ["No linked documents hold all the words." + " These hold some of them." * bool(pages)]
