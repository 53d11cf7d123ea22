"""Chooses the two searches of `compare`, and turns their results into lists of trees to measure."""

from collections.abc import Sequence
from typing import NamedTuple

from deskrank.errors import BadRequest
from deskrank.papers.compare.distance import Scored, list_distance
from deskrank.papers.compare.edit_distance import LabelledTree
from deskrank.rank.context import Ranking
from deskrank.results import Comparison, Composition, Hit, Results


class Side(NamedTuple):
    ranker: str
    profile: str
    label: str


def sides(rankers: Sequence[str], profiles: Sequence[str], usual_profile: str) -> list[Side]:
    """Returns the two searches to compare. A lone ranker or profile is set against the default one."""
    if not 0 < max(len(rankers), len(profiles)) <= 2:
        raise BadRequest("compare takes two rankers or two profiles, as in: --ranker default --ranker text")
    if len(rankers) < 2 and len(profiles) < 2:
        rankers, profiles = ["default", *rankers], [usual_profile, *profiles]
    pairs = [_first_two(rankers or ["default"]), _first_two(profiles or [usual_profile])]
    differing = [names for names in pairs if names[0] != names[1]] or pairs[:1]
    return [Side(pairs[0][at], pairs[1][at], ", ".join(names[at] for names in differing)) for at in (0, 1)]


def _first_two(names: Sequence[str]) -> tuple[str, str]:
    return names[0], names[1] if len(names) > 1 else names[0]


def compare(labels: tuple[str, str], one: Results, other: Results) -> Comparison:
    lists = ([Scored(_tree(hit), hit.score) for hit in results.hits] for results in (one, other))
    distance = list_distance(*lists)
    return Comparison(
        labels=labels,
        results=(one, other),
        content=distance.similarity,
        footrule=distance.xldtm_footrule,
        kendall=distance.xldtm_kendall,
    )


def ranking_distance(one: Ranking, other: Ranking) -> float:
    """Returns XLDTM by footrule between two rankings, each of whose nodes is a tree by itself."""
    lists = (
        [
            Scored(LabelledTree(str(node), ()), score)
            for node, score in zip(ranking.nodes.tolist(), ranking.scores.tolist(), strict=True)
        ]
        for ranking in (one, other)
    )
    return list_distance(*lists).xldtm_footrule


def _tree(answer: Hit | Composition) -> LabelledTree:
    if isinstance(answer, Hit):
        return LabelledTree(answer.id)
    return LabelledTree.from_links(
        (m.id for m in answer.members), ((link.source, link.target) for link in answer.links)
    )
