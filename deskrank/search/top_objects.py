"""The most authoritative objects, with no query."""

from collections.abc import Sequence

import numpy as np

from deskrank.arrays import FloatArray, distinct, top_k
from deskrank.errors import BadRequest
from deskrank.graph.push import global_rank
from deskrank.index.snapshot import Snapshot
from deskrank.index.storage.rows import file_row, position_in_file
from deskrank.present.works import with_files_for_entries
from deskrank.profiles import shipped_default
from deskrank.query.filters import kind_match
from deskrank.rank.context import Ranking
from deskrank.results import Hit, Results
from deskrank.search.request import require_choice, require_count
from deskrank.search.search import Search

RANKERS = ("default", "objectrank", "relwalk")


def rank(search: Search, ranker: str, object_type: str | None, queries: str | None) -> Results:
    require_choice("ranker", ranker, RANKERS)
    snapshot, profile = search.query.snapshot, search.request.profile
    if ranker == "relwalk":
        return _indexed_by_relwalk(search, object_type, queries)
    graph, ranks = snapshot.graph, snapshot.global_rank
    if profile != shipped_default():
        ranks = global_rank(graph, profile.rates_by_kind(graph.relations), profile.damping)
    if (object_type or "").casefold() == "paper" and (is_paper := snapshot.mask(kind_match("paper"))).any():
        papers = Ranking(np.flatnonzero(is_paper), ranks[is_paper])
        best = with_files_for_entries(search.context, papers.best)(search.request.k)
        return Results(query="", mode="rank", hits=tuple(search.presenter.hits(best.nodes, best.scores)))
    if object_type:
        require_choice("type", object_type.casefold(), [name.casefold() for name in graph.type_names])
    return Results(query="", mode="rank", hits=tuple(_highest(search, ranks, object_type)))


def _highest(search: Search, ranks: FloatArray, object_type: str | None) -> list[Hit]:
    graph = search.query.snapshot.graph
    names = [name.casefold() for name in graph.type_names]
    # Folders gather authority by their size alone, so they are listed only when asked for.
    wanted = [name == object_type.casefold() if object_type else name != "folder" for name in names]
    nodes = np.flatnonzero(np.array(wanted, bool)[graph.types] & (ranks > 0))
    nodes = nodes[top_k(ranks[nodes], search.request.k)]
    return search.presenter.hits(nodes, ranks[nodes])


def _indexed_by_relwalk(search: Search, object_type: str | None, queries: str | None) -> Results:
    """Ranks by RelWalk. Each indexed database is walked alone, and all bibliographies together."""
    from deskrank.papers.relwalk.ranked_values import bibliography_ranks  # which loads SciPy

    snapshot, k = search.query.snapshot, search.request.k
    databases = _databases(snapshot)
    if queries or "paper" not in snapshot.graph.type_names:
        return by_relwalk(databases, queries, object_type, k)
    hits = _highest(search, bibliography_ranks(snapshot.graph), object_type)
    return _best([*hits, *_values(databases, None, object_type, k)], k)


def by_relwalk(databases: Sequence[str], queries: str | None, object_type: str | None, k: int) -> Results:
    require_count("k", k)
    if not databases:
        wanted = "a SQLite database" if queries else "a SQLite database or a bibliography"
        raise BadRequest(
            f"relwalk ranks the values of {wanted}, and none is indexed. Name a database with --database"
        )
    return _best(_values(databases, queries, object_type, k), k)


def _values(databases: Sequence[str], queries: str | None, object_type: str | None, k: int) -> list[Hit]:
    from deskrank.papers.relwalk.ranked_values import ranked_values  # which loads SciPy

    return [
        Hit(id=value.id, type=value.type, path=path, title=value.title, score=value.score)
        for path in databases
        for value in ranked_values(path, k, queries, object_type)
    ]


def _best(hits: list[Hit], k: int) -> Results:
    return Results(query="", mode="rank", hits=tuple(sorted(hits, key=lambda hit: -hit.score)[:k]))


def _databases(snapshot: Snapshot) -> list[str]:
    """Returns the paths of the indexed SQLite databases."""
    rows = snapshot.rows[snapshot.is_page]
    files = distinct(file_row(rows[position_in_file(rows) > 0]))
    paths = [stored.id for stored in snapshot.store.objects(files.tolist())]
    return list(filter(_is_database, paths))


def _is_database(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False
