"""The values and partial tuples of a database that RelWalk ranks highest."""

import os
from collections.abc import Mapping
from typing import NamedTuple

from crawler.formats.tables.sqlite_file import open_database
from crawler.model import Unreadable
from crawler.projections import key_projections, row_titles, user_projections
from crawler.source import Source
from deskrank.arrays import top_k
from deskrank.authority.relational import database_graph, relwalk
from deskrank.errors import CannotRead


class RankedValue(NamedTuple):
    id: str  # a row's id in the index, or else `path#` and the constants
    type: str  # the row's table, or "value", or "tuple"
    title: str
    score: float


def ranked_values(
    path: str, k: int, queries: str | None = None, only: str | None = None
) -> list[RankedValue]:
    """The language is that of the `queries` file, or else the projections over the keys.

    With `only`, results of other types are left out.
    """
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
