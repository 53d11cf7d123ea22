"""The words that tell a document from the others."""

import os
from collections import Counter
from collections.abc import Collection
from heapq import nlargest
from math import log

from deskrank.index.snapshot import Snapshot
from deskrank.text.analyzer import analyzer_for
from deskrank.text.query_term import QueryTerm
from deskrank.text.words import fold, words_of

_MOST_CHARACTERS = 100_000  # of one document, in which to look for its keywords
_KEYWORDS = 100


class Vocabulary:
    """Weighs stems by tf-idf, and remembers how each was spelt."""

    def __init__(self, snapshot: Snapshot, without: Collection[str] = ()) -> None:
        self._snapshot, self._without = snapshot, set(map(fold, without))
        self._spellings: dict[str, str] = {}
        self._weights: dict[int, dict[str, float]] = {}

    def word(self, stem: str) -> QueryTerm:
        return QueryTerm(self._spellings.get(stem, stem), (stem,))

    def weights(self, node: int) -> dict[str, float]:
        if node not in self._weights:
            snapshot = self._snapshot
            # A word that no other document holds can find nothing.
            weights = {
                stem: (1 + log(count)) * snapshot.idf_of(stem)
                for stem, count in self._stems(node).items()
                if snapshot.doc_freq("body", stem) > 1
            }
            self._weights[node] = {
                stem: weights[stem] for stem in nlargest(_KEYWORDS, weights, key=weights.__getitem__)
            }
        return self._weights[node]

    def _stems(self, node: int) -> Counter[str]:
        (found,) = self._snapshot.objects([node], bodies=False)
        analyzer = analyzer_for(found.metadata["language"])
        refused = {analyzer.stem(word) for word in self._without}
        stems: Counter[str] = Counter()
        # A file with no title of its own goes by its name, whose extension says nothing of its subject.
        is_file_name = found.title == os.path.basename(found.id)
        title = os.path.splitext(found.title)[0] if is_file_name else found.title
        words = Counter(words_of(f"{title} {self._snapshot.opening_text(node, _MOST_CHARACTERS)}"))
        for word, count in words.most_common():
            for start, end, stem in analyzer.spans(word):
                part = word[start:end].lower()
                if fold(part) not in analyzer.stop_words and _is_word(part) and stem not in refused:
                    stems[stem] += count
                    self._spellings.setdefault(stem, part)
        return stems


def _is_word(part: str) -> bool:
    """Not a number, nor the start of a link to a section. C# is a word."""
    return not part.isdigit() and (not part.endswith("#") or len(part) == 2)
