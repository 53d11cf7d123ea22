"""Searches that the user keeps under a name, and what each has shown so far."""

import datetime
import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from deskrank.errors import BadRequest, NotFound
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index_folder import IndexFolder
from deskrank.results import Composition, Hit, Results, SavedSearch
from deskrank.saved.database import require_name, transaction

if TYPE_CHECKING:
    from deskrank.index.snapshot import Snapshot
    from deskrank.search.search import Search

# Every match of the words counts. These ranks bound what links and meaning add, which has no natural end.
# More is remembered than is looked through, so that an old hit that creeps up is not taken for new.
MAX_REMEMBERED, MAX_NEW_RANK = 500, 100

_MARKS = ("relevant", "irrelevant")
_OPTIONS = ("mode", "ranker", "profile", "k", "summary_chars", "sort", "fold", "feedback", "without", *_MARKS)


class SavedSearches:
    def __init__(
        self,
        index_folder: IndexFolder,
        snapshots: SnapshotManager,
        start: Callable[..., AbstractContextManager["Search"]],
    ) -> None:
        """`start` takes a query and the options of `Library.search`."""
        self._index_folder, self._snapshots, self._start = index_folder, snapshots, start

    def all(self) -> list[SavedSearch]:
        with transaction(self._index_folder) as database:
            rows = database.execute("SELECT name, request, last_run FROM searches ORDER BY name").fetchall()
        return [SavedSearch(name=name, last_run=at, **json.loads(request)) for name, request, at in rows]

    def save(self, name: str, query: str, options: Mapping[str, Any]) -> SavedSearch:
        """Saves a search in place of any with its name. All that it finds now counts as seen."""
        require_name(name)
        if unknown := sorted(options.keys() - set(_OPTIONS)):
            raise BadRequest(f"a saved search has no option {unknown[0]}. Choose from: {', '.join(_OPTIONS)}")
        self._search(query, **options)  # which checks them
        with self._snapshots.snapshot() as snapshot:  # a mark may be a path from the current folder
            marks = {mark: _ids_of(snapshot, options[mark]) for mark in _MARKS if mark in options}
        request = json.dumps({"query": query, "options": {**options, **marks}}, default=sorted)
        seen = json.dumps(self._versions(self._deep_ids(query, options)))
        with transaction(self._index_folder, create=True) as database:
            database.execute("REPLACE INTO searches VALUES (?, ?, ?, ?)", [name, request, _now(), seen])
        return self._get(name)

    def run(self, name: str, changes: Mapping[str, Any], *, new: bool, remember: bool) -> Results:
        """`changes` replace saved options for this run. New answers that do not fit in k stay new."""
        saved = self._get(name)
        options, notes = self._without_lost_marks({**saved.options, **changes})
        seen, versions = self._seen(name), self._versions(self._deep_ids(saved.query, options))
        if new:
            unseen = {id for id, version in versions.items() if seen.get(id) != version}
            results, left_out = self._new_answers(saved.query, options, unseen)
            versions = {id: versions[id] for id in versions.keys() - left_out}
            if left_out:
                notes.append(f"{len(left_out)} more are new. Run it again to see them.")
            elif not results.hits:
                notes.append(f"Nothing is new since {saved.last_run[:16].replace('T', ' ')}.")
        else:
            results = self._search(saved.query, **options)
        if remember:
            with transaction(self._index_folder) as database:
                update = "UPDATE searches SET last_run = ?, seen = ? WHERE name = ?"
                database.execute(update, [_now(), json.dumps(seen | versions), name])
        return replace(results, notes=(*results.notes, *notes))

    def delete(self, name: str) -> None:
        self._get(name)
        with transaction(self._index_folder) as database:
            database.execute("DELETE FROM searches WHERE name = ?", [name])

    def drop_unindexed(self) -> None:
        """Keeps no trace of a match that has left the index."""
        with transaction(self._index_folder) as database:
            for name, text in database.execute("SELECT name, seen FROM searches").fetchall():
                seen = json.loads(text)
                if len(kept := self._versions(seen)) < len(seen):
                    text = json.dumps({id: seen[id] for id in kept})
                    database.execute("UPDATE searches SET seen = ? WHERE name = ?", [text, name])

    def _get(self, name: str) -> SavedSearch:
        for saved in self.all():
            if saved.name == name:
                return saved
        raise NotFound(f"there is no saved search named {name!r}. See: deskrank saved list")

    def _seen(self, name: str) -> dict[str, int]:
        with transaction(self._index_folder) as database:
            row = database.execute("SELECT seen FROM searches WHERE name = ?", [name]).fetchone()
        return dict(json.loads(row[0])) if row else {}

    def _without_lost_marks(self, options: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
        with self._snapshots.snapshot() as snapshot:
            lost = [id for mark in _MARKS for id in options.get(mark, ()) if snapshot.find(id) is None]
        kept = {mark: [id for id in options.get(mark, ()) if id not in lost] for mark in _MARKS}
        return options | kept, [f"{id} is no longer indexed, so its mark is left out." for id in lost]

    def _search(self, query: str, **options: Any) -> Results:
        with self._start(query, **options) as search:
            return search.results()

    def _deep_ids(self, query: str, options: Mapping[str, Any]) -> list[str]:
        """Returns every match of the words, the best first, and then what links and meaning bring in."""
        deep = {"k": _depth(options, MAX_REMEMBERED), "summary_chars": 0, "fold": False, "related": False}
        with self._start(query, **{**options, **deep}) as search:
            return [*_matches(search), *_ids(search.results().hits)]

    def _new_answers(self, query: str, options: dict[str, Any], unseen: set[str]) -> tuple[Results, set[str]]:
        """Returns the first k answers that hold an unseen object, and the unseen ids that must wait."""
        k = options.get("k", 10)
        with self._start(query, **options | {"k": _depth(options, MAX_NEW_RANK) if unseen else 0}) as search:
            results = search.results()
            answers = [answer for answer in results.hits if _ids([answer]) & unseen]
            ranked = _ids(answers) & unseen
            weaker = [id for id in _matches(search) if id in unseen and id not in ranked] if unseen else []
            hits = (*answers[:k], *search.unranked_hits(weaker[: max(k - len(answers), 0)]))
        return replace(results, hits=hits, composed=None, leaders=()), ranked.union(weaker) - _ids(hits)

    def _versions(self, ids: Iterable[str]) -> dict[str, int]:
        """Returns a digest of each id's content. A rebuild keeps it, and so does a mailbox's new message."""
        with self._snapshots.snapshot() as snapshot:
            nodes = {id: snapshot.find(id) for id in ids}
            return {id: int(snapshot.content_digests[node]) for id, node in nodes.items() if node is not None}


def _depth(options: Mapping[str, Any], depth: int) -> int:
    """Returns how far to look. Composed pages and trees cost too much to look further than the user."""
    k: int = options.get("k", 10)
    return k if options.get("mode") in ("composed", "trees") else max(k, depth)


def _matches(search: "Search") -> list[str]:
    """Returns the search's matches. A tree or composed page is more than a match, so those have none."""
    return [] if search.request.mode in ("composed", "trees") else search.matches()


def _ids(answers: Iterable[Hit | Composition]) -> set[str]:
    """Returns the ids of every member, and of all that is folded into one."""
    hits = (hit for answer in answers for hit in ([answer] if isinstance(answer, Hit) else answer.members))
    return {id for hit in hits for id in (hit.id, *hit.copies, *hit.thread)}


def _ids_of(snapshot: "Snapshot", names: Iterable[str]) -> list[str]:
    return [found.id for found in snapshot.objects(list(map(snapshot.node, names)))]


def _now() -> str:
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")
