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
        """Returns each collection's size by its name, with the one that was last added to first."""
        select = "SELECT collection, count(*) FROM collected GROUP BY collection ORDER BY max(rowid) DESC"
        with transaction(self._index_folder) as database:
            return dict(database.execute(select))

    def get(self, name: str) -> Results:
        """Returns the answers in the order of collecting. A note lists the queries that found them."""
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

    def add(self, name: str, answer: Hit | Composition, query: str, *, merge: bool) -> None:
        """An answer with the same ids keeps its place, and with `merge` its passages too."""
        require_name(name)
        ids = _ids(answer)
        if isinstance(answer, Hit):
            answer = replace(answer, stale=False, offline=False)  # which were true of that moment only
        query = query.strip()
        with transaction(self._index_folder, create=True) as database:
            database.execute("BEGIN IMMEDIATE")  # so that no other program adds a passage meanwhile
            select = "SELECT query, answer FROM collected WHERE collection = ? AND ids = ?"
            if row := database.execute(select, [name, ids]).fetchone():
                queries, kept = json.loads(row[0]).split("; "), json.loads(row[1], object_hook=_record)
                answer = _merged(kept, answer) if merge else answer
                if _texts(answer) - _texts(kept):
                    queries.append(query)
                query = "; ".join(filter(None, dict.fromkeys(queries)))
            stored = json.dumps(answer, default=lambda one: {"record": type(one).__name__, **vars(one)})
            database.execute(
                "INSERT INTO collected VALUES (?, ?, ?, ?) ON CONFLICT (collection, ids) "
                "DO UPDATE SET query = excluded.query, answer = excluded.answer",
                [name, ids, json.dumps(query), stored],
            )

    def remove(self, name: str, answer: Hit | Composition | None) -> None:
        """Removes one answer, or all of them if it is given None."""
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
    return json.dumps([hit.id for hit in _members(answer)])


def _members(answer: Hit | Composition) -> tuple[Hit, ...]:
    return answer.members if isinstance(answer, Composition) else (answer,)


def _texts(answer: Hit | Composition) -> set[str]:
    return {excerpt.text for hit in _members(answer) for excerpt in hit.summary}


def _merged(kept: Hit | Composition, added: Hit | Composition) -> Hit | Composition:
    """Returns the added answer with the passages of both."""
    members = tuple(map(_with_passages_of, _members(kept), _members(added)))
    return replace(added, members=members) if isinstance(added, Composition) else members[0]


def _with_passages_of(kept: Hit, added: Hit) -> Hit:
    """Merges the passages in the document's order. One that is part of another leaves only its note."""
    passages: list[Excerpt] = []
    for one in sorted(added.summary + kept.summary, key=lambda excerpt: -len(excerpt.text)):
        for at, other in enumerate(passages):
            if one.position == other.position and one.text.strip("…") in other.text:
                passages[at] = replace(other, note=other.note or one.note)
                break
        else:
            passages.append(one)
    passages.sort(key=lambda excerpt: (excerpt.position, excerpt.line or 0))
    matched = tuple(dict.fromkeys(kept.matched + added.matched))
    return replace(added, summary=tuple(passages), matched=matched)


def _record(stored: dict[str, Any]) -> object:
    record = _RECORDS[stored.pop("record")]
    return record(**{field: _as_tuples(value) for field, value in stored.items()})


def _as_tuples(value: object) -> object:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
