"""The one public class. It only delegates.

Most of the package is imported by the first call that uses it, so an update that finds no change is quick.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from deskrank.errors import BadRequest, IndexMissing
from deskrank.index.snapshot_manager import SnapshotManager
from deskrank.index_folder import IndexFolder, absolute
from deskrank.reports import CheckReport, IndexReport, Progress, ServiceStatus
from deskrank.saved.opened import Opening, Openings
from deskrank.settings import load_settings, settings_path

if TYPE_CHECKING:
    from deskrank.graph.rates import Profile
    from deskrank.maintenance import Maintenance
    from deskrank.profiles import Profiles
    from deskrank.results import (
        Comparison,
        Composition,
        Explanation,
        Facets,
        Hit,
        Links,
        ProfileInfo,
        Reading,
        Results,
        SavedSearch,
        Status,
        Verdict,
    )
    from deskrank.saved.collections import Collections
    from deskrank.saved.searches import SavedSearches
    from deskrank.search.search import Search
    from deskrank.service import Service

AnyPath = str | os.PathLike[str]


class Library:
    """An index of folders, and all that can be asked of it.

    Threads may share one. Every method raises a `DeskrankError` for input that it cannot use.
    """

    def __init__(
        self,
        index: AnyPath | None = None,
        *,
        settings: AnyPath | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        """`index` is where everything is stored, and `settings` a settings file. Both have defaults.

        `progress` is told when a call must first upgrade an index that an earlier release stored.
        """
        self._index_folder, self._progress = IndexFolder(index), progress
        self._settings_file = Path(settings) if settings else settings_path()
        self._settings = load_settings(self._settings_file)
        self._snapshots = SnapshotManager(
            self._index_folder,
            progress,
            self._settings.indexing.workers,
            lambda: self._maintenance(progress).renew_vectors(),
        )
        self._openings = Openings(self._index_folder)

    @property
    def location(self) -> Path:
        """The folder in which everything is stored."""
        return self._index_folder.path

    @property
    def is_new(self) -> bool:
        """Whether nothing was ever indexed here."""
        return not self._index_folder.data.exists()

    @property
    def model(self) -> str:
        """What search by meaning would download for a new index, in words for a user who must agree."""
        from deskrank.index.enrich.embedding.model import describe

        return describe(self._settings.meaning)

    def close(self) -> None:
        """Release the index's files. A later call opens them again."""
        self._snapshots.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Indexing

    def index(
        self,
        *paths: AnyPath,
        rebuild: bool = False,
        exclude: Sequence[str] = (),
        engine: str | None = None,
        precompute: bool | None = None,
        early: bool = False,
        meaning: bool | None = None,
        model: str | None = None,
        ocr: bool | None = None,
        backlog: bool = True,
        wait: bool = True,
        progress: Callable[[Progress], None] | None = None,
    ) -> IndexReport:
        """Add folders or files, and bring all that is known up to date.

        `meaning`, `ocr` and `precompute` turn search by meaning, the text of scans, and ObjectRank's keyword
        lists on or off. Each is remembered, and None keeps what was.
        `model`, "multilingual" or "default", turns meaning on with that model.
        Without `backlog`, the slow work of the first two is left to a later run.
        `early` makes the first files searchable while the rest are read, at some cost in speed.
        It waits for any other update to end. Without `wait`, it raises `IndexLocked` instead.
        An exception raised by `progress` stops the run safely.
        """
        from deskrank.index.update.plan import Goal

        report = self._maintenance(progress).index(
            list(map(absolute, paths)),
            [exclude] if isinstance(exclude, str) else exclude,
            Goal(rebuild=rebuild, early=early),
            {"engine": engine, "meaning": meaning, "model": model, "ocr": ocr, "precompute": precompute},
            backlog=backlog,
            wait=wait,
        )
        if report.removed or exclude:
            self._drop_traces()
        return report

    def watch(
        self, stop: threading.Event | None = None, *, progress: Callable[[Progress], None] | None = None
    ) -> Iterator[IndexReport]:
        """Update now and whenever files change, with a report each time, until `stop` is set."""
        return self._maintenance(progress).watch(stop or threading.Event())

    def forget(self, path: AnyPath) -> IndexReport:
        """Drop a folder, a file, or by its id a member or an attachment. The files are untouched."""
        from deskrank.extract import path_to_exclude

        excluded = path_to_exclude(absolute(path), self._settings.limits)
        report = self._maintenance(self._progress).forget(excluded)
        self._drop_traces()
        return report

    def status(self) -> Status:
        """What is indexed."""
        return self._maintenance().status(self._settings_file)

    def check(
        self, *, repair: bool = False, progress: Callable[[Progress], None] | None = None
    ) -> CheckReport:
        """Verify every stored byte. `repair` makes again what is damaged."""
        return self._maintenance(progress).check(repair=repair)

    def install_service(self) -> ServiceStatus:
        """Have the system keep this index up to date, from login."""
        return self._service().install()

    def service_status(self) -> ServiceStatus:
        """Whether that service is installed and running."""
        return self._service().status()

    def remove_service(self) -> ServiceStatus:
        """Stop that service, and remove it."""
        return self._service().remove()

    def why(self, path: AnyPath) -> Verdict:
        """Why a file is or is not searchable."""
        return self._maintenance().why(absolute(path))

    # Searching

    def search(
        self,
        query: str,
        *,
        mode: str = "pages",
        ranker: str = "default",
        profile: str | None = None,
        k: int = 10,
        summary_chars: int = 300,
        relevant: Collection[str] = (),
        irrelevant: Collection[str] = (),
        without: Collection[str] = (),
        sort: str = "score",
        partial: bool = False,
        fold: bool = False,
        feedback: str = "default",
        related: bool = False,
    ) -> Results:
        """The k best answers: hits in modes pages, sections and objects, compositions in composed and trees.

        `relevant` and `irrelevant` are ids that reformulate this one query, and `without` are words that
        they must not add. With `partial`, the last word may be unfinished. `feedback` is how marks
        reformulate. `fold` gives one hit for identical copies, and one for a mail thread. `related` also
        finds the leading people and tags, a composed page if that is the best answer, and refinements.
        """
        marks = {"relevant": relevant, "irrelevant": irrelevant, "without": without, "feedback": feedback}
        options = {"mode": mode, "ranker": ranker, "k": k, "summary_chars": summary_chars}
        with self._search(
            query, profile, sort=sort, partial=partial, fold=fold, related=related, **options, **marks
        ) as search:
            return search.results()

    def query(
        self,
        pipeline: str,
        *,
        k: int = 10,
        summary_chars: int = 300,
        profile: str | None = None,
        method: str = "exact",
    ) -> Results:
        """Run a filter pipeline. `method` is how `rank` is computed: exact, bounded, layered or sampled."""
        from deskrank.search import pipelines
        from deskrank.search.request import Request

        request = Request(query=pipeline, profile=self._profile(profile), k=k, summary_chars=summary_chars)
        with self._snapshots.snapshot() as snapshot:
            return pipelines.run(snapshot, self._settings, request, method)

    def grep(
        self,
        pattern: str,
        filters: str = "",
        *,
        fixed: bool = False,
        ignore_case: bool = False,
        k: int = 1000,
        max_count: int = 100,
        on_hit: Callable[[Hit], None] | None = None,
    ) -> Results:
        """Scan the stored text for a regular expression, or with `fixed` for a literal.

        `filters` are operators of a search. It gives up to k hits, unranked, each with up to `max_count`
        matching lines as its summary. `on_hit` is given each hit as soon as it is found.
        """
        from deskrank.search.grep import Pattern, grep

        compiled = Pattern(_text(pattern), fixed=fixed, ignore_case=ignore_case)
        with self._search(filters, None, ranker="text", k=k, summary_chars=0) as search:
            return grep(search, compiled, max_count, on_hit)

    def is_pipeline(self, text: str) -> bool:
        """Whether the text is meant for `query` and not for `search`."""
        from deskrank.papers.pipelines.detection import is_pipeline

        with self._snapshots.snapshot() as snapshot:
            return is_pipeline(_text(text), snapshot.graph.type_names)

    def summarize(self, file: AnyPath, query: str, *, summary_chars: int = 300) -> Hit:
        """Summarise one file, indexed or not, or any indexed object by its id."""
        from deskrank.search.file_summary import summarize_file, summarize_indexed

        try:
            with self._search(query, None, summary_chars=summary_chars) as search:
                hit = summarize_indexed(search, _text(file))
        except IndexMissing:
            hit = None
        return hit or summarize_file(absolute(file), query, self._settings, summary_chars)

    def digest(
        self, query: str, *, k: int = 10, summary_chars: int = 600, profile: str | None = None
    ) -> Results:
        """One report on a topic: what the top documents say, without what they repeat of each other."""
        from deskrank.search.digest import digest

        with self._search(query, profile, k=k, summary_chars=summary_chars) as search:
            return digest(search)

    def explain(
        self,
        query: str,
        id: AnyPath,
        *,
        mode: str = "pages",
        ranker: str = "default",
        profile: str | None = None,
        relevant: Collection[str] = (),
        irrelevant: Collection[str] = (),
        without: Collection[str] = (),
        partial: bool = False,
        feedback: str = "default",
    ) -> Explanation:
        """The authority that flows into one hit of the search with these options."""
        marks = {"relevant": relevant, "irrelevant": irrelevant, "without": without, "feedback": feedback}
        with self._search(query, profile, mode=mode, ranker=ranker, partial=partial, **marks) as search:
            return search.explanation(_text(id))

    def compare(
        self,
        query: str,
        *,
        rankers: Sequence[str] = (),
        profiles: Sequence[str] = (),
        mode: str = "pages",
        k: int = 10,
    ) -> Comparison:
        """Two rankers' or two profiles' answers, and their distance. One alone is set against the default."""
        from deskrank.papers.compare import comparison

        sides = comparison.sides(rankers, profiles, self._settings.search.profile)
        one, other = (
            self.search(query, mode=mode, ranker=s.ranker, profile=s.profile, k=k, summary_chars=0)
            for s in sides
        )
        return comparison.compare((sides[0].label, sides[1].label), one, other)

    def rank(
        self,
        *,
        ranker: str = "default",
        type: str | None = None,
        k: int = 10,
        profile: str | None = None,
        database: AnyPath | None = None,
        queries: AnyPath | None = None,
    ) -> Results:
        """The most authoritative objects. `relwalk` ranks the values of a `database`, by its `queries`."""
        from deskrank.search import top_objects

        paths = [absolute(path) if path else None for path in (database, queries)]
        if ranker == "relwalk" and paths[0]:
            return top_objects.by_relwalk([paths[0]], paths[1], type, k)
        with self._search("", profile, k=k, summary_chars=0) as search:
            return top_objects.rank(search, ranker, type, paths[1])

    # Around a hit

    def links(self, id: AnyPath, *, contexts: bool = True) -> Links:
        """An object's links, out and in. `contexts` finds the sentence behind each citation and mention."""
        from deskrank.present.hits import links

        with self._snapshots.snapshot() as snapshot:
            return links(snapshot, _text(id), contexts=contexts)

    def about(self, name: AnyPath, *, k: int = 20, summary_chars: int = 300) -> Results:
        """One page on a person, paper or tag, given its name, address or id.

        The hits concern the `subject`, newest first. `leaders` are the people who appear with it most.
        """
        from deskrank.search.about import about

        with self._search("", None, k=k, summary_chars=summary_chars) as search:
            return about(search, _text(name))

    def cited_by(self, id: AnyPath, *, k: int = 50) -> Results:
        """What cites a paper. Each hit's summary is the sentences that cite it."""
        from deskrank.search.citations import cited_by

        with self._search("", None, k=k, summary_chars=0) as search:
            return cited_by(search, _text(id))

    def missing(self, query: str = "", *, k: int = 10) -> Results:
        """The works that papers cite most and that have no indexed file. A query chooses the papers.

        A hit's score is how many cite it. Unless it is a bibliography's entry, its id is in no index.
        """
        from deskrank.search.citations import missing

        with self._search(query, None, k=k, summary_chars=0) as search:
            return missing(search)

    def read(
        self,
        id: AnyPath,
        query: str = "",
        *,
        start: int = 0,
        count: int = 50,
        partial: bool = False,
        ranker: str = "default",
    ) -> Reading:
        """Up to `count` of an indexed object's passages from position `start`, with the query highlighted."""
        from deskrank.search import reading

        with self._search(query, None, summary_chars=0, partial=partial, ranker=ranker) as search:
            return reading.read(search, _text(id), start, count)

    def extract(self, id: AnyPath) -> Path:
        """A file that a program can open for this id.

        It is the file itself, or else a read-only private copy of an archive's member, an attachment or one
        message of a mailbox. A row or record gives its file. Copies last until this process ends.
        """
        from deskrank.extract import file_for

        return file_for(_text(id), self._settings.limits)

    def similar(self, id: AnyPath, *, k: int = 10, summary_chars: int = 300) -> Results:
        """The pages most like one object."""
        from deskrank.search.similar import similar

        with self._search("", None, k=k, summary_chars=summary_chars) as search:
            return similar(search, _text(id))

    def facets(self, query: str, *, mode: str = "pages", partial: bool = False) -> Facets:
        """How many of a query's matches there are of each type, folder, kind, year and month."""
        from deskrank.search.facets import facets

        with self._search(query, None, mode=mode, partial=partial) as search:
            return facets(search)

    def complete(self, text: str) -> list[str]:
        """Ways to finish a half-typed search or pipeline, each as the whole text."""
        from deskrank.search.completion import completions

        with self._snapshots.snapshot() as snapshot:
            return completions(snapshot, _text(text))

    def export(self, results: Results, path: AnyPath, *, force: bool = False) -> None:
        """Write results as Markdown, HTML, JSON, CSV or BibTeX, by the extension. `force` overwrites."""
        from deskrank.export.files import export

        export(results, Path(absolute(path)), force=force)

    # Saved searches and collections

    def saved_searches(self) -> list[SavedSearch]:
        """The user's saved searches, by name."""
        return self._saved.all()

    def save_search(self, name: str, query: str, **options: Any) -> SavedSearch:
        """Keep a query with these options of `search`, in place of any of that name."""
        return self._saved.save(name, query, options)

    def run_saved(self, name: str, *, new: bool = False, remember: bool = True, **options: Any) -> Results:
        """Run a saved search, with any of its options changed for this run.

        `new` keeps the answers that are new or changed since it was last run or saved.
        Without `remember`, this does not count as a run, and nothing is written.
        """
        return self._saved.run(name, options, new=new, remember=remember)

    def delete_saved(self, name: str) -> None:
        """Delete a saved search."""
        self._saved.delete(name)

    def collections(self) -> dict[str, int]:
        """How many answers each collection holds, the one that was last added to first."""
        return self._collections.sizes()

    def collection(self, name: str) -> Results:
        """A collection's answers, as they were when they were collected."""
        return self._collections.get(name)

    def collect(self, name: str, answer: Hit | Composition, query: str = "", *, merge: bool = True) -> None:
        """Keep an answer in a collection, which is made if need be. `query` is what found it.

        If it is there already, its passages join those that were kept, or without `merge` replace them.
        """
        self._collections.add(name, answer, query, merge=merge)

    def uncollect(self, name: str, answer: Hit | Composition | None = None) -> None:
        """Take one answer out of a collection, or all. An empty collection is gone."""
        self._collections.remove(name, answer)

    def rename_collection(self, name: str, new_name: str) -> None:
        """Give a collection a name that no other has."""
        self._collections.rename(name, new_name)

    # Opened hits

    def record_opened(self, id: AnyPath, query: str = "") -> None:
        """Note that the user opened a hit. It ranks a little higher when the same words are sought again."""
        with self._search(query) as search:
            self._openings.add(Opening(_text(id), search.words))

    def opened(self) -> list[str]:
        """The ids of what was opened, the latest first."""
        return list(dict.fromkeys(opening.id for opening in self._openings.all()))

    def clear_opened(self) -> None:
        """Forget what was opened."""
        self._openings.keep_if(lambda _: False)

    # Profiles

    def profiles(self) -> list[ProfileInfo]:
        """The shipped ranking profiles, and the user's own."""
        from deskrank.profiles import describe

        return [describe(self._profiles.get(name)) for name in self._profiles.names()]

    def save_profile(
        self,
        name: str,
        *,
        base: str | None = None,
        rates: Mapping[str, tuple[float, float]] | None = None,
        damping: float | None = None,
        flow_weight: float | None = None,
        global_weight: float | None = None,
        specificity_weight: float | None = None,
        weights: Mapping[str, float] | None = None,
        description: str | None = None,
    ) -> ProfileInfo:
        """Save a profile: `base`, or the one of this name, or the default, with these values changed."""
        changes = {
            "rates": rates,
            "damping": damping,
            "weights": weights,
            "description": description,
            "flow_weight": flow_weight,
            "global_weight": global_weight,
            "specificity_weight": specificity_weight,
        }
        return self._profiles.save(name, self._base_profile(name, base), changes)

    def train_profile(
        self,
        name: str,
        query: str,
        *,
        relevant: Collection[str] = (),
        irrelevant: Collection[str] = (),
        base: str | None = None,
        mode: str = "pages",
        partial: bool = False,
        feedback: str = "default",
    ) -> ProfileInfo:
        """Save the rates that feedback on one query leads to. Training a profile again builds on it."""
        if not relevant and not irrelevant:
            raise BadRequest("training needs hits to learn from. Mark some as relevant or irrelevant")
        start = self._base_profile(name, base).name
        marks = {"relevant": relevant, "irrelevant": irrelevant, "feedback": feedback}
        with self._search(query, start, mode=mode, partial=partial, **marks) as search:
            learned = search.learned_profile()
        return self._profiles.save(name, learned, {"description": f"Trained on: {query}"})

    def delete_profile(self, name: str) -> None:
        """Delete one of the user's own profiles."""
        self._profiles.delete(name)

    @cached_property
    def _profiles(self) -> Profiles:
        from deskrank.profiles import Profiles

        return Profiles(self._index_folder)

    @cached_property
    def _saved(self) -> SavedSearches:
        from deskrank.saved.searches import SavedSearches

        return SavedSearches(self._index_folder, self._snapshots, self._search)

    @cached_property
    def _collections(self) -> Collections:
        from deskrank.saved.collections import Collections

        return Collections(self._index_folder)

    def _maintenance(self, progress: Callable[[Progress], None] | None = None) -> Maintenance:
        from deskrank.maintenance import Maintenance

        return Maintenance(self._index_folder, self._settings, self._snapshots, progress)

    def _drop_traces(self) -> None:
        """Takes what is no longer indexed out of the records of what was opened and seen."""
        self._saved.drop_unindexed()
        if self._openings.all():
            with self._snapshots.snapshot() as snapshot:
                self._openings.keep_if(lambda id: snapshot.find(id) is not None)

    def _service(self) -> Service:
        from deskrank.service import Service

        return Service(self._index_folder, self._settings_file)

    def _profile(self, name: str | None) -> Profile:
        return self._profiles.get(name or self._settings.search.profile)

    def _base_profile(self, name: str, base: str | None) -> Profile:
        return self._profile(base or (name if name in self._profiles.names() else None))

    @contextmanager
    def _search(self, query: str, profile: str | None = None, **options: Any) -> Iterator[Search]:
        from deskrank.search.request import Request
        from deskrank.search.search import Search

        request = Request(
            query=query, profile=self._profile(profile), opened_for=self._openings.ids_for, **options
        )
        with self._snapshots.snapshot() as snapshot:
            yield Search(snapshot, self._settings, request)


def _text(value: object) -> str:
    """An id may be given as a path."""
    if not isinstance(value, str | os.PathLike):
        raise BadRequest(f"expected text, not {value!r}")
    return str(os.fspath(value))
