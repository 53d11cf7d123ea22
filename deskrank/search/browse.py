"""What a reader does around a search: read a hit, see what is like it, narrow the query, finish a word."""

import os
import re
from collections import Counter

import numpy as np

from deskrank.arrays import top_k
from deskrank.index.engines.matches import Boolean, Constant, Term
from deskrank.index.engines.terms import KEY_SPACE
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.rows import file_row
from deskrank.pipeline.completion import completions as pipeline_completions
from deskrank.results import Facets, Links, Results
from deskrank.search.feedback.vocabulary import Vocabulary
from deskrank.search.hits import neighbours
from deskrank.search.search import Search
from deskrank.text.query import FIELDS
from deskrank.text.words import fold

_SIMILAR_WORDS = 25
_COUNTED_MATCHES = 100_000
_MOST_FOLDERS = 12
_MOST_COMPLETIONS = 10


def links(snapshot: Snapshot, id: str) -> Links:
    every = neighbours(snapshot, snapshot.node(id))
    return Links(out=tuple(n for n in every if n.outgoing), in_=tuple(n for n in every if not n.outgoing))


def similar(search: Search, id: str) -> Results:
    """The pages that share the object's words of highest tf-idf."""
    snapshot, k = search.query.snapshot, search.request.k
    node = snapshot.node(id)
    weights = list(Vocabulary(snapshot).weights(node).items())[:_SIMILAR_WORDS]
    shared = Boolean([Term("body", (stem,), weight) for stem, weight in weights])
    nodes, scores = snapshot.search(Boolean(must=[shared, *search.criteria.scope]), k + 1)
    others = nodes != node
    hits = search.presenter.hits(nodes[others][:k], scores[others][:k] / scores.max(initial=1e-30))
    return Results(query=snapshot.objects([node], bodies=False)[0].title, mode="similar", hits=tuple(hits))


def facets(search: Search) -> Facets:
    query, snapshot, graph = search.query, search.query.snapshot, search.query.snapshot.graph
    needed = [Boolean(list(map(query.match_for, query.words)))] if query.typed else []
    if not needed and not query.conditions:
        return Facets()
    nodes, _ = snapshot.search(Constant(Boolean(must=[*needed, *search.criteria.scope]), 1), _COUNTED_MATCHES)
    types = Counter(
        {graph.type_names[code]: int(n) for code, n in enumerate(np.bincount(graph.types[nodes])) if n}
    )
    files = np.searchsorted(snapshot.rows, file_row(snapshot.rows[nodes[snapshot.is_page[nodes]]]))
    arcs, _ = graph.arcs_from(files[snapshot.is_page[files]])
    folders, counts = np.unique(
        graph.targets[arcs[graph.kinds_of("folder")[graph.kinds[arcs]]]], return_counts=True
    )
    best = top_k(counts.astype(float), _MOST_FOLDERS)
    paths = [found.id.removeprefix("folder:") for found in snapshot.objects(folders[best], bodies=False)]
    return Facets(
        types={_term("type", name): count for name, count in types.most_common()},
        folders={
            _term("path", path.replace(os.path.expanduser("~"), "~", 1)): int(n)
            for path, n in zip(paths, counts[best], strict=True)
        },
    )


def completions(snapshot: Snapshot, text: str) -> list[str]:
    """Ways to finish the last word: a type, a field's name, its value, or an indexed word."""
    if (ways := pipeline_completions(text, snapshot.generation["fields"])) and " " in text.strip():
        return ways[:_MOST_COMPLETIONS]
    last = re.split(r"[\s(]", text)[-1].lstrip("+-")
    head = text[: len(text) - len(last)]
    field, colon, value = last.partition(":")
    if colon and field in ("type", "ext", "tag"):
        keys = snapshot.text.words("keys", f"{field}={_utf8(fold(value))}")
        endings = [_term(field, key.partition("=")[2].replace(KEY_SPACE, " ")) for key, _ in keys]
    elif colon:
        names = snapshot.text.words("people", _utf8(fold(value))) if field == "author" and value else []
        endings = [_term(field, name) for name, _ in names]
    else:
        forms = snapshot.text.words("forms", _utf8(fold(last))) if len(last) > 2 else []
        endings = [f"{name}:" for name in FIELDS if len(last) > 1 and name.startswith(last)]
        endings += [last + form[len(last) :] for form, _ in forms if form.isalpha()]
    return [head + ending for ending in endings[:_MOST_COMPLETIONS] if ending != last]


def _term(field: str, value: str) -> str:
    value = value.replace('"', " ")
    return f'{field}:"{value}"' if re.search(r"[\s()]", value) else f"{field}:{value}"


def _utf8(text: str) -> str:
    return text.encode(errors="replace").decode()
