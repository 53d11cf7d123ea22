"""The most authoritative objects, with no query."""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import distinct, top_k
from deskrank.authority.push import global_rank
from deskrank.errors import BadRequest
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.rows import file_row, position_in_file
from deskrank.profiles import shipped_default
from deskrank.results import Hit, Results
from deskrank.search.request import require_choice, require_count
from deskrank.search.search import Search

RANKERS = ("default", "objectrank", "relwalk")


def rank(search: Search, ranker: str, object_type: str | None, queries: str | None) -> Results:
    require_choice("ranker", ranker, RANKERS)
    snapshot, profile, k = search.query.snapshot, search.request.profile, search.request.k
    if ranker == "relwalk":
        return by_relwalk(_databases(snapshot), queries, object_type, k)
    graph, ranks = snapshot.graph, snapshot.global_rank
    if profile != shipped_default():
        ranks = global_rank(graph, profile.rates_by_kind(graph.relations), profile.damping)
    names = [name.casefold() for name in graph.type_names]
    if object_type:
        require_choice("type", object_type.casefold(), names)
    # Folders gather authority by their size alone, so they are listed only when asked for.
    wanted = [name == object_type.casefold() if object_type else name != "folder" for name in names]
    nodes = np.flatnonzero(np.array(wanted, bool)[graph.types])
    nodes = nodes[top_k(ranks[nodes], k)]
    return Results(query="", mode="rank", hits=tuple(search.presenter.hits(nodes, ranks[nodes])))


def by_relwalk(databases: Sequence[str], queries: str | None, object_type: str | None, k: int) -> Results:
    from deskrank.search.ranked_values import ranked_values  # which loads SciPy

    require_count("k", k)
    if not databases:
        raise BadRequest(
            "relwalk ranks the values of a SQLite database, and none is indexed. Name one with --database"
        )
    hits = [
        Hit(id=value.id, type=value.type, path=path, title=value.title, score=value.score)
        for path in databases
        for value in ranked_values(path, k, queries, object_type)
    ]
    return Results(query="", mode="rank", hits=tuple(sorted(hits, key=lambda hit: -hit.score)[:k]))


def _databases(snapshot: Snapshot) -> list[str]:
    """The paths of the indexed SQLite databases."""
    rows = snapshot.rows[snapshot.is_page]
    files = distinct(file_row(rows[position_in_file(rows) > 0]))
    paths = [stored.id for stored in snapshot.store.objects(files.tolist(), bodies=False)]
    return list(filter(_is_database, paths))


def _is_database(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False
