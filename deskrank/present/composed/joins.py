"""What joins two pages: a link in the graph, or a name that few pages share.

Names are found when a question is asked, in the best sections of its best hits, so they cost no indexing.
"""

import re
from collections.abc import Collection, Iterator
from functools import cache, partial
from itertools import groupby, islice, product
from typing import NamedTuple

import numpy as np

from crawler.model import Kind
from crawler.patterns import lazy_pattern
from crawler.sections import ASIDES
from deskrank.analysis.analyzer import Analyzer
from deskrank.arrays import BoolArray, IntArray, ranges
from deskrank.graph.typed import Fans, is_forward
from deskrank.index.engines.matches import Boolean, Term
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index.storage.mention_names import mention_names
from deskrank.present.compositions import joining_kinds
from deskrank.present.places import best_sections
from deskrank.present.summaries.sentences import SentenceSplitter, Span
from deskrank.rank.context import RankContext

_CROWDING = 0.18  # The more links two pages have, the less one link between them says.
_LIST_LINKS, _LIST_WORDS_PER_LINK = 6, 18
_SECTIONS, _SENTENCES = 2, 8  # that are read for the names in one page
_LONGEST_SENTENCE = 400  # characters
_RARE_SHARE, _FEWEST_SHARING, _MOST_SHARING = 0.02, 3, 40  # of all pages, for a name to join them
_OPENING = 40  # characters
_TOKEN = lazy_pattern(r"\w+(?:-\w+)*|\S")


class Join(NamedTuple):
    source: int
    target: int
    arc: int | None = None
    link: float = 0.0  # the arc's strength, up to 1
    name: str = ""
    rarity: float = 0.0  # the name's idf, as a share of the highest
    opens: bool = False  # One of the pages opens with the name, and so is about it.
    is_title: bool = False  # The name is the title of the target, to which a link leads.
    sentence: Span | None = None  # of the source, that has the name
    place: int = 0  # of that sentence, among those that match the query best


def links_from(snapshot: Snapshot, nodes: IntArray, most: int) -> list[Join]:
    """Lists up to `most` links between these pages and others, in either direction, narrowest fans first."""
    graph, fans = snapshot.graph, _fans(snapshot, nodes)
    order = np.argsort(fans.sizes, kind="stable")
    counts = np.diff(np.minimum(np.cumsum(fans.sizes[order]), most), prepend=0)
    arcs, sources = ranges(fans.starts[order], counts), nodes[np.repeat(fans.owners[order], counts)]
    targets = graph.targets[arcs]
    strengths = (degrees(snapshot, sources) * degrees(snapshot, targets)).clip(1) ** -_CROWDING
    # The last arc of a pair stands for it, and a written link says more than a mention.
    order = np.argsort(~graph.kinds_of("mention")[graph.kinds[arcs]], kind="stable")
    order = order[snapshot.is_page[targets[order]]]
    columns = (column[order].tolist() for column in (sources, targets, arcs, strengths))
    return list({row[:2]: Join(*row) for row in zip(*columns, strict=True)}.values())


def degrees(snapshot: Snapshot, nodes: IntArray) -> IntArray:
    """Counts each page's links with other pages."""
    distinct, places = np.unique(nodes, return_inverse=True)
    fans = _fans(snapshot, distinct)
    return np.bincount(fans.owners, fans.sizes, len(distinct)).astype(int)[places]


def is_contents(snapshot: Snapshot, nodes: IntArray, min_links: int = _LIST_LINKS) -> BoolArray:
    """Tells which pages are lists of other pages: they have many written links, and few words."""
    graph, fans = snapshot.graph, _fans(snapshot, nodes)
    kinds = graph.kinds[fans.starts]
    is_written = graph.kinds_of("link")[kinds] & is_forward(kinds)
    links = np.bincount(fans.owners, fans.sizes * is_written, len(nodes))
    return np.logical_and(links >= min_links, snapshot.word_counts[nodes] < _LIST_WORDS_PER_LINK * links)


def _fans(snapshot: Snapshot, nodes: IntArray) -> Fans:
    graph = snapshot.graph
    fans = graph.fans_from(nodes)
    joining = joining_kinds(graph)[graph.kinds[fans.starts]] & snapshot.is_page[graph.targets[fans.starts]]
    return Fans(*(column[joining] for column in fans))


def page_count(snapshot: Snapshot) -> int:
    return len(snapshot.rows) - int(np.searchsorted(snapshot.rows, 0))


class SharedNames:
    """Serves one query. The index knows no capitals, so what `joins_from` finds must be `confirmed`."""

    def __init__(self, context: RankContext, named: Collection[int]) -> None:
        self._context, self._snapshot, self._named = context, context.snapshot, named
        self._most = int(np.clip(_RARE_SHARE * page_count(self._snapshot), _FEWEST_SHARING, _MOST_SHARING))
        self._typed = {part for word in context.query.typed for run in word.stems for part in run.split()}
        self._pages_with, self._text = cache(self._search), cache(partial(section_text, self._snapshot))

    def joins_from(self, nodes: IntArray, links: Collection[Join]) -> Iterator[Join]:
        """Yields a join for each rare name, and each title of a linked page, with its best sentence."""
        sections = best_sections(self._context, nodes, _SECTIONS)
        for page, numbers in zip(self._snapshot.objects(nodes), sections, strict=True):
            sentences = self._best_sentences(page, numbers)
            yield from self._by_rare_names(page, sentences)
            for other in self._snapshot.objects([link.target for link in links if link.source == page.node]):
                yield from islice(_by_title(page, sentences, other), 1)

    def _by_rare_names(self, page: Object, sentences: list[Span]) -> Iterator[Join]:
        """Joins the pages that have a name's words. A name in the query leads only to its own page."""
        found = {
            name: span
            for span in reversed(sentences)
            for name in names_in(one_line(span.text), page.analyzer)
        }
        for name, sentence in found.items():
            stems = tuple(page.analyzer.stems(name).split())
            # A capital says nothing of a German noun.
            is_noun = " " not in name and page.metadata["language"].startswith("german")
            if not is_noun:
                sharing, is_typed = self._pages_with(stems), self._typed.issuperset(stems)
                rarity = self._snapshot.idf(len(sharing)) / self._snapshot.idf(1)
                for other in sharing:
                    if other != page.node and (other in self._named or not is_typed):
                        yield Join(
                            page.node,
                            other,
                            name=name,
                            rarity=rarity,
                            sentence=sentence,
                            place=sentences.index(sentence),
                        )

    def confirmed(self, join: Join) -> Join | None:
        """Checks that the target has the name with its capitals, and not only at a sentence's start."""
        if not join.sentence or join.is_title:
            return join
        name = re.escape(join.name) + r"\b"
        text = self._text(join.target, 0)
        if join.name not in text:
            text = self._text(join.target, self._section_with(join))
        in_mid_sentence = " " in join.name or re.search(
            rf"[\w,] {name}", f"{one_line(join.sentence.text)}\n{text}"
        )
        if not in_mid_sentence or not re.search(rf"\b{name}", text):
            return None
        openings = (self._text(node, 0)[: _OPENING + len(join.name)] for node in (join.source, join.target))
        return join._replace(opens=any(join.name in opening for opening in openings))

    def _best_sentences(self, page: Object, numbers: list[int]) -> list[Span]:
        words = self._context.query.words
        splitter = SentenceSplitter(page.analyzer, words, _LONGEST_SENTENCE, self._snapshot.menus(page.node))
        sentences = [
            sentence
            for section in self._snapshot.read_sections(page.node, numbers)
            for sentence in splitter.split(section)
            if sentence.kind in (Kind.PROSE, Kind.ROW)
        ]
        sentences.sort(key=lambda sentence: -sum(words[at].weight for at in sentence.matched))
        return [sentence.span for sentence in sentences[:_SENTENCES]]

    def _search(self, stems: tuple[str, ...]) -> list[int]:
        """Finds the pages that have a phrase, or none if many do."""
        nodes, _ = self._snapshot.search(Term("body", stems), self._most + 1)
        return nodes[self._snapshot.is_page[nodes]].tolist() if len(nodes) <= self._most else []

    def _section_with(self, join: Join) -> int:
        snapshot = self._snapshot
        (page,) = snapshot.objects([join.target])
        words = [Term("text", (stem,)) for stem in page.analyzer.stems(join.name).split()]
        found, _ = snapshot.sections.search(Boolean(must=[snapshot.among([page.node]), *words]), 1)
        return int(found[0] - snapshot.sections.offsets[page.node]) if len(found) else 0


def section_text(snapshot: Snapshot, node: int, number: int) -> str:
    """Reads a section without its quotes and boilerplate, with a line for each passage."""
    is_there = number < snapshot.sections.counts(np.array([node]))[0]
    sections = snapshot.read_sections(node, [number] if is_there else [])
    passages = (each for section in sections for each in section.passages if each.kind not in ASIDES)
    return "\n".join(one_line(passage.text) for passage in passages)


def _by_title(page: Object, sentences: list[Span], other: Object) -> Iterator[Join]:
    titles, stems = sorted(mention_names(other.id, other.title, other.metadata)), page.analyzer.stems
    for sentence, title in product(sentences, titles):
        text = one_line(sentence.text)
        if title.lower() in text.lower() and f" {stems(title)}" in f" {stems(text)}":
            yield Join(
                page.node,
                other.node,
                name=title,
                is_title=True,
                sentence=sentence,
                place=sentences.index(sentence),
            )


def one_line(text: str) -> str:
    return " ".join(text.split())


def names_in(sentence: str, analyzer: Analyzer) -> Iterator[str]:
    """Yields each run of capitalised words. A stop word, such as a leading "The", is no part of one."""

    def is_capitalised(token: re.Match[str]) -> bool:
        return token[0][0].isupper() and token[0].lower() not in analyzer.stop_words

    for is_name, group in groupby(_TOKEN.finditer(sentence), is_capitalised):
        run = list(group)
        if is_name and len(name := sentence[run[0].start() : run[-1].end()]) > 2:
            yield name
