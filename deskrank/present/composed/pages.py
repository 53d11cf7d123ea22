"""The default composed pages: the best single pages, and sets in which each member brings something."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deskrank.present.composed.candidates import gather
from deskrank.present.composed.members import Member, Members
from deskrank.present.composed.scoring import Composed, diversify, sets_of_pages, single_pages
from deskrank.present.compositions import Answer, composition, hits_by_node
from deskrank.present.folding import Folding
from deskrank.present.hits import Presenter
from deskrank.rank.context import RankContext, Ranking
from deskrank.results import Composition, Hit

_FIRST_HITS = 3
_MIN_SETS_READ, _SETS_READ_PER_ANSWER = 25, 6


class Composer:
    """Serves one query. `hits` is its ranking of single pages."""

    def __init__(self, context: RankContext, hits: Ranking, presenter: Presenter, k: int) -> None:
        self._context, self._query, self._presenter, self._k = context, context.query, presenter, k
        self._nodes, self._candidates = gather(context, hits, k)

    def pages(self, folding: Folding | None) -> list[Composition]:
        """Returns the k best composed pages, of one to three members each."""
        singles, sets = single_pages(self._candidates), self._verified(sets_of_pages(self._candidates))
        answers = sorted([*singles, *sets], key=lambda answer: -answer.score)
        chosen = diversify(self._without_repeats(answers, folding) if folding else answers, self._k)
        by_members = {answer.members: members for answer, members in sets.items()}
        pages = []
        whole = hits_by_node(
            self._presenter, [self._answer(each) for each in chosen if len(each.members) == 1]
        )
        for each in chosen:
            if len(each.members) > 1:
                pages.append(self._composition(each, by_members[each.members]))
            else:
                answer = self._answer(each)
                pages.append(composition(self._query.snapshot.graph, answer, [whole[answer.nodes[0]]]))
        return pages

    def clear_best(self) -> Composition | None:
        """Returns the best answer, if it has several pages and all of them match.

        Where one of the first hits holds every word, the query must name each of them too. Pages that
        it does not name must include the first hit, or they would only hide it.
        """
        candidates, singles = self._candidates, single_pages(self._candidates)
        is_covered = any(candidates.matched[single.members[0]].all() for single in singles[:_FIRST_HITS])
        is_fit = candidates.is_named if is_covered else candidates.coverage > 0
        least = singles[0].score if singles else 0
        better = [s for s in sets_of_pages(candidates) if s.score > least and is_fit[list(s.members)].all()]
        first = set(singles[0].members if singles else ())
        better = [s for s in better if first <= set(s.members) or candidates.is_named[list(s.members)].all()]
        return next((self._composition(*found) for found in self._verified(better).items()), None)

    def _verified(self, sets: Sequence[Composed]) -> dict[Composed, list[Member]]:
        """Keeps the best sets that meet the query's demands, and whose members all bring something."""
        sets = sets[: max(_MIN_SETS_READ, _SETS_READ_PER_ANSWER * self._k)]
        sets = [each for each in sets if self._query.is_met_by(self._answer(each).nodes)]
        pages = {page for each in sets for page in each.members}
        members = Members(self._context, self._candidates, self._nodes, pages)
        return {each: found for each in sets if (found := members.of(each.members))}

    def _without_repeats(self, answers: list[Composed], folding: Folding) -> list[Composed]:
        """Keeps the best of answers that differ only in a copy, or in a message of one thread."""
        best: dict[frozenset[int], Composed] = {}
        for each in answers:
            best.setdefault(frozenset(map(folding.shown_as, self._answer(each).nodes)), each)
        return list(best.values())

    def _answer(self, composed: Composed) -> Answer:
        return Answer(self._nodes[list(composed.members)].tolist(), list(composed.arcs), composed.score)

    def _composition(self, composed: Composed, members: list[Member]) -> Composition:
        answer = self._answer(composed)
        return composition(self._query.snapshot.graph, answer, list(map(self._hit, answer.nodes, members)))

    def _hit(self, node: int, member: Member) -> Hit:
        if member.section is None:
            (hit,) = self._presenter.hits(np.array([node]))
        else:
            section = self._query.snapshot.sections.offsets[[node]] + member.section
            (hit,) = self._presenter.section_hits(section, np.zeros(1))
        return replace(hit, adds=member.adds)
