"""Finds the sentences that make a citation or a mention, in the stored text of the linking document."""

import re
from collections.abc import Iterator
from functools import lru_cache

from crawler.citations.markers import Finder, by_pattern, finders
from crawler.model import Kind
from crawler.sentences import sentences
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index.storage.body import Block
from deskrank.index.storage.mention_names import mention_names
from deskrank.present.works import keys_of, linked, references_of
from deskrank.results import Excerpt

_LONGEST_SENTENCE = 500


class LinkContexts:
    """Serves one request. It keeps the text of the last source, which often makes many of the links."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._blocks = lru_cache(1)(lambda node: list(snapshot.blocks(node)))
        self._keys = lru_cache(1)(self._keys_of_work)

    def of(self, source: Object, target: Object, link: str) -> Iterator[Excerpt]:
        """Yields the sentences that make a link. Running text comes before headings, tables and code."""
        for finder in self._finders(source, target, link):
            is_found = False
            for in_prose in True, False:
                for block in self._blocks(source.node):
                    for excerpt in _sentences(block, finder, in_prose=in_prose):
                        is_found = True
                        yield excerpt
            if is_found:
                return

    def _finders(self, source: Object, target: Object, link: str) -> list[Finder]:
        if link == "mention":
            names = sorted(mention_names(target.id, target.title, target.metadata))
            spelt = "|".join(r"[\W_]*".join(re.findall(r"[^\W_]+", name)) or "(?!)" for name in names)
            return [by_pattern(rf"{case}(?<![^\W_])(?:{spelt})(?![^\W_]{{3}})") for case in ("", "(?i)")]
        if link not in ("cites", "reference") or source.metadata["type"] == "paper":
            return []
        keys = self._keys(target.node)
        cited = (one for one in references_of(source) if keys.intersection(map(str.casefold, one.keys)))
        if reference := next(cited, None):
            return finders(reference)
        labels = [key.removeprefix("cite:") for key in sorted(keys) if key.startswith("cite:")]
        return [by_pattern(rf"(?i)[@\[,] ?{re.escape(label)}(?![\w-])") for label in labels]

    def _keys_of_work(self, node: int) -> set[str]:
        entries = linked(self._snapshot, [node], "file", outgoing=False).tolist()
        return {key for found in self._snapshot.objects([node, *entries]) for key in keys_of(found)}


def _sentences(block: Block, finder: Finder, *, in_prose: bool) -> Iterator[Excerpt]:
    for at, (text, kind) in enumerate(zip(block.texts, block.kinds, strict=True)):
        if (kind == Kind.PROSE) != in_prose or not (offsets := list(finder(text))):
            continue
        passage = block.passage(at)
        for start, end in sentences(text, _LONGEST_SENTENCE):
            if any(start <= offset < end for offset in offsets):
                yield Excerpt(
                    text=" ".join(text[start:end].split()),
                    kind=passage.kind.name.lower(),
                    position=block.passages[at],
                    line=passage.line + text.count("\n", 0, start) if passage.line else None,
                    page=passage.page or None,
                    anchor=passage.anchor or None,
                    label=passage.label or None,
                )
