"""What each word, field and kind of evidence gives to one object's score, in plain words."""

from collections import defaultdict

import numpy as np

from deskrank.index.engines.matches import Boolean, DisMax, Match, Term
from deskrank.papers.rankers import PUBLISHED
from deskrank.rank.context import Criteria, Part, Ranking
from deskrank.rank.relevance import word_relevance
from deskrank.search.ranking.flow import OBJECT_SHARPNESS, PAGE_SHARPNESS
from deskrank.search.ranking.retrieve import text_match

_FIELDS = {"title": "in the title", "headings": "in a heading", "anchors": "in the text of links to it"}
_IN_TEXT, _IN_SECTION = "in the text", "the words in its best section"
_LINKS, _MEANING = "links from other pages", "what the query means"
MIN_SHARE = 0.005


def score_shares(
    criteria: Criteria, ranking: Ranking, ranker: str, node: int, linked: float
) -> dict[str, float]:
    """Shares that sum to 1, the largest first. `linked` is the part of its authority that links brought."""
    parts = {name: float(part.scores_of(np.array([node]))[0]) for name, part in ranking.parts.items()}
    # One that only links brought in has no parts, though it may hold some of the words.
    words = _scaled(_word_shares(criteria, node), parts.get(Part.WHOLE_TEXT) or MIN_SHARE)
    words[_IN_SECTION] = parts.get(Part.BEST_SECTION, 0)
    own = _normalized(_scaled(words, parts.get(Part.WORDS, 1)) | {_MEANING: parts.get(Part.MEANING, 0)})
    links = linked if ranker in PUBLISHED or not own else _link_share(criteria, parts, linked)
    return _normalized(_scaled(own, 1 - links) | {_LINKS: links})


def _link_share(criteria: Criteria, parts: dict[Part, float], linked: float) -> float:
    """What the default ranking's score would lose if no link brought it authority."""
    if not (authority := parts.get(Part.AUTHORITY)):
        return 0.0
    root = 1 / (PAGE_SHARPNESS if criteria.wants_pages else OBJECT_SHARPNESS)
    return float(authority / (parts[Part.CONTENT] + authority) * (1 - (1 - linked) ** root))


def _word_shares(criteria: Criteria, node: int) -> dict[str, float]:
    """In the score of its whole text."""
    query, snapshot = criteria.query, criteria.snapshot

    def score(match: Match) -> float:
        return float(snapshot.search(Boolean(must=[snapshot.among([node]), match]), 1)[1].sum())

    scores: dict[str, float] = defaultdict(float)
    for word in query.words:
        for match in word_relevance(query, word):
            scores[f"“{word.text}” {_FIELDS.get(_field_of(match), _IN_TEXT)}"] += score(match)
    rest = "the words that feedback added" if criteria.feedback else "the query as a whole, or as a name"
    scores[rest] = score(text_match(criteria)) - sum(scores.values())
    return scores


def _scaled(scores: dict[str, float], total: float) -> dict[str, float]:
    return {cause: share * total for cause, share in _normalized(scores).items()}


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
