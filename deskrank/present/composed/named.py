"""The pages that a query names by their titles, or by how they open."""

from itertools import accumulate, groupby
from pathlib import PurePath

from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold
from deskrank.arrays import IntArray
from deskrank.index.snapshot import Object
from deskrank.index.storage.mention_names import mention_names
from deskrank.present.composed.joins import names_in, section_text
from deskrank.query.resolved import ResolvedQuery

Words = frozenset[int]  # positions among the query's words

_LETTERS = lazy_pattern(r"[^\W_]+")


def named_by(query: ResolvedQuery, nodes: IntArray) -> dict[int, Words]:
    """Finds the pages whose titles the query has whole. A title inside a longer one there names nothing."""
    letters = [_letters(word.text) for word in query.typed]
    typed, offsets = "".join(letters), list(accumulate(map(len, letters), initial=0))
    spans = []
    for page in query.snapshot.objects(nodes):
        names = mention_names(page.id, page.title, page.metadata)
        if not query.is_question:  # "row security" is short for Row Security Policies.
            names |= {name.rpartition(" ")[0] for name in names if name.count(" ") > 1}
        names |= _opening_names(query, page)
        spans += [
            (page.node, {word.stems for word in query.typed[first : offsets.index(start + len(name))]})
            for name in filter(None, map(_letters, sorted(names)))
            for first, start in enumerate(offsets)
            if typed.startswith(name, start) and start + len(name) in offsets
        ]
    return {
        node: Words(at for at, word in enumerate(query.words) if word.stems in stems)
        for node, stems in spans
        if not any(stems < others for _, others in spans)
    }


def _opening_names(query: ResolvedQuery, page: Object) -> set[str]:
    """Lets a document with no title go by the name that it opens with, and by that without middle names."""
    if page.title not in (PurePath(page.id).stem, PurePath(page.id).name):
        return set()
    opening = section_text(query.snapshot, page.node, 0).partition("\n")[0]
    name = next(names_in(opening, page.analyzer), "")
    if not name or opening.index(name) > len("The "):
        return set()
    first, *rest = name.split()
    # Any first word has a capital, so only the query's own can tell that it is a name.
    return {name, f"{first} {rest[-1]}"} if rest else {name} & {word.text for word in query.typed}


def typed_names(query: ResolvedQuery) -> list[Words]:
    """Finds the runs of capitalised words in a question. A page with only "Kyle" has no part of Kyle Ward."""
    runs = groupby(query.typed, lambda word: word.text.istitle() and not query.is_stop(word))
    names = [{word.stems for word in run} for is_name, run in runs if is_name and query.is_question]
    return [Words(at for at, word in enumerate(query.words) if word.stems in name) for name in names]


def _letters(text: str) -> str:
    return fold("".join(_LETTERS.findall(text)))
