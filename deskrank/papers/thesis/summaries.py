"""The thesis's summary of a stored page (Varadarajan 2009, §5.1.1 and §5.1.2)."""

import os
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from crawler.page_graph import page_graph
from crawler.sections import Section
from deskrank.analysis.analyzer import Analyzer
from deskrank.arrays import FloatArray
from deskrank.papers.thesis.spanning_trees import PageTree, PageTrees, shortlist
from deskrank.present.summaries.sentences import Sentence, SentenceSplitter, Span
from deskrank.query.query_term import QueryTerm
from deskrank.settings import SummarySettings

_K1, _B = 1.2, 0.75

_PARTS_OF_SPEECH = ("adj", "verb", "noun")  # a later one wins


class PageGraph:
    """A page's sentences, weighted for a query, and their associations."""

    def __init__(
        self,
        sections: Sequence[Section],
        splitter: SentenceSplitter,
        idf: Callable[[str], float],
        settings: SummarySettings,
    ) -> None:
        self._settings, words = settings, splitter.words
        sentences = [sentence for section in sorted(sections) for sentence in splitter.split(section)]
        contains = np.array([[at in s.matched for at in range(len(words))] for s in sentences], bool).reshape(
            len(sentences), len(words)
        )
        scores = _node_scores(sentences, words)
        kept = shortlist(contains, scores)
        self.sentences, self._contains = [sentences[at] for at in kept], contains[kept]
        idf_by_term: dict[str, float] = {}
        terms = [
            _terms(splitter.analyzer, sentence, senses(settings.wordnet), idf, idf_by_term)
            for sentence in self.sentences
        ]
        steps = np.diff([sentence.span.position for sentence in sentences], prepend=0)
        edges = page_graph(
            terms, idf_by_term.__getitem__, settings.threshold, np.cumsum(np.maximum(steps, 1))[kept].tolist()
        )
        self._trees = PageTrees(edges, scores[kept], a=settings.a, b=settings.b)

    def best_tree(self, words: Sequence[int]) -> PageTree | None:
        """Returns the best tree for the query's words at these positions."""
        search = (
            self._trees.enumeration
            if self._settings.method == "enumeration"
            else self._trees.expanding_search
        )
        return search(self._contains[:, list(words)], self._settings.omega)


def tree_summary(
    sections: Sequence[Section],
    splitter: SentenceSplitter,
    idf: Callable[[str], float],
    settings: SummarySettings,
    budget: int,
) -> list[Span]:
    """Returns the best tree's sentences. Those that only connect others are the first to be cut."""
    graph = PageGraph(sections, splitter, idf, settings)
    tree = graph.best_tree(range(len(splitter.words)))
    spans = []
    for sentence in sorted(
        (graph.sentences[at] for at in (tree.passages if tree else ())), key=lambda s: -len(s.matched)
    ):
        if sentence.size <= budget:
            spans.append(sentence.span)
            budget -= sentence.size + 1
    return sorted(spans)


def _node_scores(sentences: list[Sentence], words: Sequence[QueryTerm]) -> FloatArray:
    """Returns each sentence's NScore, by Okapi (eq. 1)."""
    sizes = np.array([len(sentence.stems) for sentence in sentences], float)
    tf = np.zeros((len(sentences), len(words)))
    for row, sentence in zip(tf, sentences, strict=True):
        for at in sentence.matched:
            row[at] = max([1, *map(sentence.stems.count, words[at].stems)])
    lengths = 1 - _B + _B * sizes[:, None] * len(sizes) / max(sizes.sum(), 1)
    scores: FloatArray = (tf * (_K1 + 1) / (tf + _K1 * lengths)) @ [word.weight for word in words]
    return scores


def _terms(
    analyzer: Analyzer,
    sentence: Sentence,
    synonyms: dict[str, str],
    idf: Callable[[str], float],
    idf_by_term: dict[str, float],
) -> list[str]:
    """Returns stems, or senses where WordNet has the word, and puts their idf in `idf_by_term`."""
    text = sentence.span.text
    terms = []
    for start, end, stem in analyzer.spans(text):
        if stem in sentence.terms:
            terms.append(synonyms.get(stem) or synonyms.get(text[start:end].lower()) or stem)
            idf_by_term.setdefault(terms[-1], idf(stem))
    return terms


@cache
def senses(folder: str) -> dict[str, str]:
    """Maps each word to its commonest sense, which its synonyms share. It is empty without WordNet."""
    found: dict[str, str] = {}
    for part in _PARTS_OF_SPEECH:
        try:
            with open(os.path.join(os.path.expanduser(folder), f"index.{part}"), encoding="utf-8") as lines:
                # A line is: word, part, number of senses, …, and last the senses, the commonest first.
                entries = (line.split() for line in lines if not line.startswith(" "))
                found |= {
                    entry[0]: f"{part}:{entry[-int(entry[2])]}" for entry in entries if "_" not in entry[0]
                }
        except (OSError, ValueError, IndexError):
            continue
    return found
