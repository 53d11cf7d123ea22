"""What each word, field and kind of evidence gives to one object's score, in plain words."""

from collections import defaultdict

import numpy as np

from deskrank.index.engines.matches import Boolean, Constant, DisMax, Match, Rows, Term
from deskrank.search.query.relevance import word_relevance
from deskrank.search.ranking.flow import BASE_SET, OBJECT_SHARPNESS, PAGE_SHARPNESS
from deskrank.search.ranking.model import Criteria, Ranking, scaled
from deskrank.search.ranking.papers import PUBLISHED
from deskrank.search.ranking.retrieve import by_words, text_match
from deskrank.search.ranking.sections import by_best_section, section_share

_FIELDS = {"title": "in the title", "headings": "in a heading", "anchors": "in the text of links to it"}
_IN_TEXT = "in the text"
_LINKS, _MEANING = "links from other pages", "what the query means"
MIN_SHARE = 0.005


def score_shares(
    criteria: Criteria, ranking: Ranking, ranker: str, node: int, linked: float
) -> dict[str, float]:
    """Shares that sum to 1, the largest first. `linked` is the part of its authority that links brought."""
    nodes = np.array([node])
    words = _word_shares(criteria, node, with_sections=ranker not in PUBLISHED and not criteria.feedback)
    parts = {name: float(part.scores_of(nodes)[0]) for name, part in ranking.parts.items()}
    own = _normalized(
        {cause: share * parts.get("words", 1) for cause, share in words.items()}
        | {_MEANING: parts.get("meaning", 0)}
    )
    links = linked if ranker in PUBLISHED or not own else _link_share(criteria, ranking, node, linked)
    return _normalized({cause: share * (1 - links) for cause, share in own.items()} | {_LINKS: links})


def _link_share(criteria: Criteria, ranking: Ranking, node: int, linked: float) -> float:
    """What the default ranking's score would lose if no link brought it authority."""
    nodes, flow = np.array([node]), ranking.flow
    if not flow or not (score := ranking.scores_of(nodes)[0]):
        return 0.0
    root = 1 / (PAGE_SHARPNESS if criteria.wants_pages else OBJECT_SHARPNESS)
    authority = (flow.into(nodes)[0] / flow.into(ranking.nodes).max(initial=1e-30)) ** root
    return min(float(criteria.profile.flow_weight * authority * (1 - (1 - linked) ** root) / score), 1.0)


def _word_shares(criteria: Criteria, node: int, *, with_sections: bool) -> dict[str, float]:
    query, snapshot, nodes = criteria.query, criteria.snapshot, np.array([node])
    alone = Constant(Rows([int(snapshot.rows[node])]), 0)

    def score(match: Match) -> float:
        return float(snapshot.search(Boolean(must=[alone, match]), 1)[1].sum())

    scores: dict[str, float] = defaultdict(float)
    for word in query.words:
        for match in word_relevance(query, word):
            scores[f"“{word.text}” {_FIELDS.get(_field_of(match), _IN_TEXT)}"] += score(match)
    rest = "the words that feedback added" if criteria.feedback else "the query as a whole, or as a name"
    scores[rest] = score(text_match(criteria)) - sum(scores.values())
    if not with_sections:
        return _normalized(scores)
    whole = by_words(criteria, BASE_SET)
    share = float(section_share(criteria, nodes)[0])
    of_whole = (1 - share) * float(
        Ranking(whole.nodes, scaled(whole.scores)).scores_of(nodes)[0] or MIN_SHARE
    )
    of_section = share * float(by_best_section(criteria, whole, BASE_SET).scores_of(nodes)[0])
    weighted = {cause: part * of_whole for cause, part in _normalized(scores).items()}
    return _normalized(weighted | {"the words in its best section": of_section})


def _field_of(match: Match) -> str:
    if isinstance(match, DisMax) and match.matches:
        return _field_of(match.matches[0])
    return match.field if isinstance(match, Term) else ""


def _normalized(scores: dict[str, float]) -> dict[str, float]:
    """As shares, the largest first, without those too small to mention."""
    least = MIN_SHARE * sum(scores.values())
    kept = {cause: score for cause, score in scores.items() if score > max(least, 0)}
    return {
        cause: kept[cause] / sum(kept.values()) for cause in sorted(kept, key=kept.__getitem__, reverse=True)
    }
