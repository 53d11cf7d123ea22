"""RelWalk on the values and partial tuples of a database, and on the objects of a bibliography."""

import os
from collections import defaultdict
from collections.abc import Mapping
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from crawler.formats.tables.sqlite_file import open_database
from crawler.model import Unreadable
from crawler.projections import MAX_ROWS, Projection, key_projections, row_titles, user_projections
from crawler.source import Source
from deskrank.arrays import FloatArray, top_k
from deskrank.errors import BadRequest, CannotRead
from deskrank.graph.typed import Graph, is_forward
from deskrank.papers.relwalk.relational import database_graph, relwalk

_NULL = -1


class RankedValue(NamedTuple):
    id: str  # a row's id in the index, or else `path#` and the constants
    type: str  # the row's table, or "value", or "tuple"
    title: str
    score: float


def ranked_values(
    path: str, k: int, queries: str | None = None, only: str | None = None
) -> list[RankedValue]:
    """Ranks a database's values, by the `queries` file or else by the projections over its keys.

    With `only`, results of other types are left out.
    """
    if path.lower().endswith((".bib", ".xml", ".csv")):
        raise CannotRead(
            f"{path} is no SQLite database. To rank a bibliography, index it and name no database"
        )
    try:
        with open_database(Source.of_file(os.path.abspath(path))) as database:
            graph = database_graph(
                user_projections(database, queries) if queries else key_projections(database)
            )
            scores = relwalk(graph)
            best = [
                (sorted(graph.vertices[v]), float(scores[v]))
                for v in top_k(scores, len(scores) if only else k).tolist()
            ]
            titles = row_titles(database, {constant for constants, _ in best for constant in constants})
    except Unreadable as error:
        raise CannotRead(f"cannot rank {path}: {error}") from error
    except OSError as error:
        raise CannotRead(f"cannot rank {path}: {error.strerror}") from error
    values = (_labelled(os.path.abspath(path), constants, score, titles) for constants, score in best)
    return [value for value in values if not only or value.type.casefold() == only.casefold()][:k]


def _labelled(
    path: str, constants: list[str], score: float, titles: Mapping[str, tuple[str, str]]
) -> RankedValue:
    types, labels = zip(*(titles.get(constant, ("value", constant)) for constant in constants), strict=True)
    kind = types[0] if len(constants) == 1 else "tuple"
    return RankedValue(f"{path}#{' + '.join(constants)}", kind, " + ".join(labels), score)


def bibliography_ranks(graph: Graph) -> FloatArray:
    """Returns RelWalk's score for each node, by the language L1 of §6.1. It is 0 outside bibliographies.

    The table R(paper, author, venue, year) has a row for each author of each paper.
    """
    authors, years, venues = (_targets(graph, link) for link in ("author", "year", "venue"))
    table = [
        (paper, author, year, venue)
        for paper in np.flatnonzero(graph.types == graph.type_names.index("paper")).tolist()
        for author, year in product(authors[paper], years[paper])
        for venue in venues[year]
    ]
    pairs = list(permutations(range(4), 2))
    if len(table) * len(pairs) > MAX_ROWS:
        raise BadRequest(
            f"relwalk ranks up to {MAX_ROWS // len(pairs):,} authorships. Try the default ranker"
        )
    walked = database_graph(
        Projection([(row[i], row[j]) for row in table if _NULL not in (row[i], row[j])]) for i, j in pairs
    )
    ranks = np.zeros(graph.size)
    ranks[[node for (node,) in walked.vertices]] = relwalk(walked)
    return ranks


def _targets(graph: Graph, link: str) -> Mapping[int, list[int]]:
    """Returns for each node where its links of one type lead, which is a null if it has none."""
    arcs = graph.kinds_of(link)[graph.kinds] & is_forward(graph.kinds)
    targets: dict[int, list[int]] = {}
    for source, target in zip(graph.sources[arcs].tolist(), graph.targets[arcs].tolist(), strict=True):
        targets.setdefault(source, []).append(target)
    return defaultdict(lambda: [_NULL], targets)
