"""Answers that the user keeps under a name. They are stored whole, so they outlast their files."""

import json
from dataclasses import replace
from typing import Any

from deskrank.errors import BadRequest, NotFound
from deskrank.index_folder import IndexFolder
from deskrank.results import Composition, Edge, Excerpt, Hit, Neighbour, Place, Results
from deskrank.saved.database import require_name, transaction

# Their fields are public, and so keep their names from release to release.
_RECORDS: dict[str, type] = {
    kind.__name__: kind for kind in (Composition, Edge, Excerpt, Hit, Neighbour, Place)
}


class Collections:
    """A collection exists for as long as it holds an answer."""

    def __init__(self, index_folder: IndexFolder) -> None:
        self._index_folder = index_folder

    def sizes(self) -> dict[str, int]:
        """By name, the one that was last added to first."""
        select = "SELECT collection, count(*) FROM collected GROUP BY collection ORDER BY max(rowid) DESC"
        with transaction(self._index_folder) as database:
            return dict(database.execute(select))

    def get(self, name: str) -> Results:
        """In the order of collecting. A note lists the queries that found them."""
        self._require(name)
        select = "SELECT query, answer FROM collected WHERE collection = ? ORDER BY rowid"
        with transaction(self._index_folder) as database:
            rows = database.execute(select, [name]).fetchall()
        queries = dict.fromkeys(filter(None, (json.loads(query) for query, _ in rows)))
        return Results(
            query=name,
            mode="collection",
            hits=tuple(json.loads(answer, object_hook=_record) for _, answer in rows),
            notes=(f"Found by searching for: {'; '.join(queries)}",) if queries else (),
        )

    def add(self, name: str, answer: Hit | Composition, query: str) -> None:
        """An answer with the same ids is replaced, and keeps its place."""
        require_name(name)
        ids = _ids(answer)
        if isinstance(answer, Hit):
            answer = replace(answer, stale=False, offline=False)  # which were true of that moment only
        stored = json.dumps(answer, default=lambda record: {"record": type(record).__name__, **vars(record)})
        with transaction(self._index_folder, create=True) as database:
            database.execute(
                "INSERT INTO collected VALUES (?, ?, ?, ?) "
                "ON CONFLICT (collection, ids) DO UPDATE SET answer = excluded.answer",
                [name, ids, json.dumps(query.strip()), stored],
            )

    def remove(self, name: str, answer: Hit | Composition | None) -> None:
        """One answer, or with None all of them."""
        self._require(name)
        with transaction(self._index_folder) as database:
            database.execute(
                "DELETE FROM collected WHERE collection = ? AND ids = coalesce(?, ids)",
                [name, None if answer is None else _ids(answer)],
            )

    def rename(self, name: str, new_name: str) -> None:
        self._require(name)
        require_name(new_name)
        if new_name != name and new_name in self.sizes():
            raise BadRequest(f"there is a collection named {new_name!r} already. Choose another name")
        with transaction(self._index_folder) as database:
            database.execute("UPDATE collected SET collection = ? WHERE collection = ?", [new_name, name])

    def _require(self, name: str) -> None:
        require_name(name)
        if name not in self.sizes():
            raise NotFound(f"there is no collection named {name!r}. See: deskrank collection list")


def _ids(answer: Hit | Composition) -> str:
    if not isinstance(answer, Hit | Composition):
        raise BadRequest(f"a collection holds hits and compositions, not {answer!r:.60}")
    return json.dumps([hit.id for hit in (answer.members if isinstance(answer, Composition) else [answer])])


def _record(stored: dict[str, Any]) -> object:
    record = _RECORDS[stored.pop("record")]
    return record(**{field: _as_tuples(value) for field, value in stored.items()})


def _as_tuples(value: object) -> object:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
