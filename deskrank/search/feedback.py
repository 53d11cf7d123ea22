"""Reformulates a query from the hits that were marked, and finds what is like one document."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from heapq import nlargest
from math import log

from deskrank import profiles
from deskrank.index.snapshot import Snapshot
from deskrank.rank.reformulation import reformulate_query, reformulate_rates
from deskrank.search.explaining import subgraphs
from deskrank.search.ranking import Flow, Ranker
from deskrank.text.analyzer import analyzer_for
from deskrank.text.sought import Sought
from deskrank.text.words import fold, words_of

F = dict(words=30, expansion=0.5, decay=0.5, adjustment=0.5, power=1)
_MOST_CHARACTERS = 100_000  # of one document, in which to look for its telling words
_TELLING_WORDS = 100


class Vocabulary:
    """The words that tell documents apart, by tf-idf."""

    def __init__(self, snapshot: Snapshot, without: Collection[str] = ()) -> None:
        self._snapshot, self._without = snapshot, set(map(fold, without))
        self._spellings: dict[str, str] = {}
        self._weights: dict[int, dict[str, float]] = {}

    def word(self, stem: str) -> Sought:
        return Sought(self._spellings.get(stem, stem), (stem,))

    def weights(self, node: int) -> dict[str, float]:
        if node not in self._weights:
            snapshot = self._snapshot
            # A word that no other document holds can find nothing.
            weights = {
                stem: (1 + log(count)) * snapshot.rarity(stem) ** F["power"]
                for stem, count in self._stems(node).items()
                if snapshot.frequency("body", stem) > 1
            }
            self._weights[node] = {
                stem: weights[stem] for stem in nlargest(_TELLING_WORDS, weights, key=weights.__getitem__)
            }
        return self._weights[node]

    def _stems(self, node: int) -> Counter[str]:
        (found,) = self._snapshot.objects([node])
        analyzer = analyzer_for(found.card["language"])
        refused = {analyzer.stem(word) for word in self._without}
        stems: Counter[str] = Counter()
        for word, count in Counter(
            words_of(f"{found.title} {found.body().text[:_MOST_CHARACTERS]}")
        ).most_common():
            for start, end, stem in analyzer.spans(word):
                part = word[start:end].lower()
                if fold(part) not in analyzer.stop_words and not part.isdigit() and stem not in refused:
                    stems[stem] += count
                    self._spellings.setdefault(stem, part)
        return stems


def reformulate(
    ranker: Ranker,
    flow: Flow | None,
    relevant: Sequence[int],
    irrelevant: Sequence[int],
    without: Collection[str],
) -> Ranker:
    """The same ranker, with words added (eq. 16 and 17) and rates adjusted (eq. 18)."""
    snapshot, profile = ranker.query.snapshot, ranker.profile
    marked = subgraphs(snapshot, flow, [*relevant, *irrelevant])
    liked, disliked = marked[: len(relevant)], marked[len(relevant) :]
    vocabulary = Vocabulary(snapshot, without)
    typed = {word.stems[0]: 1.0 for word in ranker.query.words if word.stems}
    weights = reformulate_query(
        typed,
        liked,
        disliked,
        vocabulary.weights,
        profile.damping,
        words=int(F["words"]),
        expansion=F["expansion"],
        decay=F["decay"],
    )
    added = {
        vocabulary.word(stem): more
        for stem, weight in weights.items()
        if (more := weight - typed.get(stem, 0)) > 0
    }
    rates = reformulate_rates(
        profile,
        snapshot.graph.relations,
        liked,
        disliked,
        adjustment=F["adjustment"],
        schema=profiles.schema(),
    )
    return replace(ranker, added=added, profile=rates)
