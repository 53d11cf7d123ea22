"""The words and phrases of the relevant hits that are worth offering, to narrow a query."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nltk.collocations import BigramCollocationFinder, TrigramCollocationFinder
from nltk.metrics import BigramAssocMeasures, TrigramAssocMeasures
from nltk.util import ngrams

from deskrank.index.engines.matches import Boolean, Term
from deskrank.index.snapshot import Snapshot
from deskrank.rank.context import RankContext, Ranking
from deskrank.rank.feedback.vocabulary import Vocabulary, Word, spelt

_MAX_REFINEMENTS, _MAX_PHRASES = 6, 4
_TRIED = 40  # phrases of each length
_FIRST_HITS = 30  # or a quarter of a small collection
_MIN_LIKELIHOOD_RATIO = 3.84  # χ² for p = 0.05
_MIN_CONTINUED = 0.6  # of a pair's uses; if that many go on in one way, the longer phrase is the real one


class _Refinement(NamedTuple):
    text: str
    stems: tuple[str, ...]


def refinements(context: RankContext, hits: Ranking, vocabulary: Vocabulary) -> tuple[str, ...]:
    """Phrases, in quotes, and then words. `context` and `hits` are those after feedback."""
    if not context.feedback:
        return ()
    snapshot = context.snapshot
    gains = {word.stems[0]: gain for word, gain in context.added_words.items()}
    typed = {part for word in context.query.typed for stem in word.stems for part in stem.split()}
    first = hits.best(min(_FIRST_HITS, max(snapshot.graph.size // 4, 2))).nodes
    among = snapshot.among(first)

    runs = [run for node in context.feedback.relevant for run in _runs(vocabulary.words(node))]
    uses = Counter(each.stems for run in runs for each in _ngrams(run))

    def is_useful(each: _Refinement) -> bool:
        """Whether the relevant hits repeat it, and it is far commoner in the first hits than elsewhere."""
        if uses[each.stems] < 2 or not worth(each):
            return False
        term = Term("body", each.stems)
        count = snapshot.text.count(Boolean(must=[among, term]))
        return count > 1 and _is_associated(snapshot, count, (snapshot.text.count(term), len(first)))

    def worth(each: _Refinement) -> float:
        return sum(gains.get(stem, 0) for stem in each.stems if stem not in typed)

    phrases = sorted(filter(is_useful, _phrases(snapshot, runs)), key=worth, reverse=True)
    words = (_Refinement(word.text, word.stems) for word in context.added_words)
    chosen: list[_Refinement] = []
    for most, offered in (_MAX_PHRASES, phrases), (_MAX_REFINEMENTS, sorted(words, key=worth, reverse=True)):
        for each in offered:
            said = typed.union(*(other.stems for other in chosen))
            if len(chosen) < most and not said.intersection(each.stems) - typed and is_useful(each):
                chosen.append(each)
    return tuple(f'"{each.text}"' if len(each.stems) > 1 else each.text for each in chosen)


def _runs(words: Sequence[Word]) -> Iterator[list[Word]]:
    """The stretches of words with no stop word or punctuation between them."""
    starts = [at for at, word in enumerate(words) if not word.follows]
    for start, end in zip(starts, [*starts[1:], len(words)], strict=False):
        yield list(words[start:end])


def _ngrams(run: list[Word]) -> Iterator[_Refinement]:
    for size in 1, 2, 3:
        for words in ngrams(run, size):
            yield _Refinement(
                " ".join(spelt(word.text) for word in words), tuple(word.stem for word in words)
            )


def _phrases(snapshot: Snapshot, runs: list[list[Word]]) -> Iterator[_Refinement]:
    """The runs' best collocations that are collocations in the whole collection too."""
    by_stems = {each.stems: each for run in runs for each in _ngrams(run)}
    stems = [[word.stem for word in run] for run in runs]
    pairs = _repeated(BigramCollocationFinder.from_documents(stems), BigramAssocMeasures)
    triples = _repeated(TrigramCollocationFinder.from_documents(stems), TrigramAssocMeasures)
    counts = {phrase: snapshot.text.count(Term("body", phrase)) for phrase in [*pairs, *triples]}
    for pair in pairs:
        first, second = (snapshot.doc_freq("body", stem) for stem in pair)
        if _is_associated(snapshot, counts[pair], (first, second)):
            longer = (triple for triple in triples if pair in (triple[:2], triple[1:]))
            yield by_stems[next((t for t in longer if counts[t] >= _MIN_CONTINUED * counts[pair]), pair)]


def _repeated(finder: Any, measures: Any) -> list[tuple[str, ...]]:
    finder.apply_freq_filter(2)
    return list(finder.nbest(measures.student_t, _TRIED))


def _is_associated(snapshot: Snapshot, both: int, each: tuple[int, int]) -> bool:
    """Whether two things share more objects than chance would have, by Dunning's likelihood ratio."""
    size = snapshot.graph.size + snapshot.generation["stale"]
    if both > min(each) or max(each) >= size or both * size <= each[0] * each[1]:
        return False
    return bool(BigramAssocMeasures.likelihood_ratio(both, each, size) >= _MIN_LIKELIHOOD_RATIO)
