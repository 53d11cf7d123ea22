"""The first step of an update, which decides what to read, what to drop, and how to publish."""

import time
from collections.abc import Collection
from typing import NamedTuple

from crawler.walk import Walk, WalkRules, is_under
from deskrank.index.storage import generation
from deskrank.index.storage.generation import Generation
from deskrank.index.storage.store import Store
from deskrank.index.update import erasure, exclusions
from deskrank.index.update.changes import Changes, mark_outdated, survey, survey_paths
from deskrank.index_folder import IndexConfig, IndexFolder
from deskrank.settings import Settings

_MAX_UNMERGED_SECONDS = 3600  # so that a folder that is never quiet is merged too


class Goal(NamedTuple):
    """What a caller asks of an update. The default is to find and index all that has changed."""

    rebuild: bool = False  # read every file again
    republish: bool = False  # make the generation again from the store alone
    early: bool = False  # make the first files searchable while the rest are read
    touched: Collection[str] = ()  # the only paths to look at, since a watcher saw them change
    reread: Collection[str] = ()  # the only files to read, though they have not changed
    forgotten: str = ""  # the files under this path go, even if they are offline


class Plan(NamedTuple):
    changes: Changes
    walk: Walk
    notes: list[str]
    must_publish: bool
    afresh: bool  # nothing of the last generation is used
    in_rounds: bool  # growing batches of files are each read and published
    must_merge: bool  # a delta will not do


def walk_of(
    index_folder: IndexFolder, settings: Settings, config: IndexConfig, mounts: dict[str, str]
) -> Walk:
    indexing = settings.indexing
    return Walk(
        WalkRules(
            config.folders, indexing.exclude, indexing.ignore_files, indexing.hidden, str(index_folder.path)
        ),
        mounts,
    )


def make_plan(
    store: Store, index_folder: IndexFolder, settings: Settings, config: IndexConfig, goal: Goal
) -> Plan:
    """Compares the folders with the store, and clears away what an interrupted run left unfinished."""
    current: Generation | None = store.get_meta("generation", None)
    if current and not (goal.rebuild or goal.republish):
        generation.verify(index_folder.data, current)
    has_outdated = mark_outdated(store, settings, index_folder.mappings)
    with store.transaction():
        store.clear_stamps(goal.reread)
        if goal.forgotten or goal.rebuild:
            erasure.request(store)
    interrupted = store.get_meta("next_file", 1) != (current["next_file"] if current else 0)
    only = () if has_outdated or interrupted else goal.touched or goal.reread

    settings, notes = exclusions.with_remembered_excludes(store, settings)
    # The store keeps the folders too, in case both their list and its spare copy are lost.
    if store.get_meta("folders", None) != config.folders:
        store.set_meta("folders", config.folders)
    walk = walk_of(index_folder, settings, config, store.get_meta("mounts", {}))
    if not only:
        walk.read_under = exclusions.rules_of_last_reading(store)
    changes = _find_changes(store, walk, only, goal)
    if walk.under_new_rules:  # a file that was read under other excludes counts as changed
        with store.transaction():
            store.clear_stamps(walk.under_new_rules)
        walk = walk_of(index_folder, settings, config, store.get_meta("mounts", {}))
        changes = _find_changes(store, walk, only, goal)
    if offline := exclusions.excluded_offline_files(store, walk):
        changes.removed = sorted({*changes.removed, *offline})
        erasure.request(store)
    if changes.removed:
        notes += exclusions.dropped_folder_notes(store, walk)

    if interrupted or goal.rebuild:
        since = current["next_file"] if current and not goal.rebuild else 0
        with store.transaction():
            store.remove_files(changes.abandoned + store.unfinished_files(since))
    afresh = goal.rebuild or goal.republish or not current or current["engine"] != config.engine
    people = {name: lines for name, lines in settings.people._asdict().items() if lines}
    if people != store.get_meta("people", {}):
        store.set_meta("people", people)
    has_changes = bool(changes.to_read or changes.removed)
    must_merge = afresh or interrupted or people != store.get_meta("published_people", {})
    if current and current["unmerged_since"] and not only:
        is_overdue = abs(time.time() - current["unmerged_since"]) > _MAX_UNMERGED_SECONDS
        must_merge = must_merge or is_overdue or not has_changes
    return Plan(changes, walk, notes, must_merge or has_changes, afresh, goal.early, must_merge)


def _find_changes(store: Store, walk: Walk, only: Collection[str], goal: Goal) -> Changes:
    changes = survey_paths(store, walk, only) if only else None
    if changes is None:
        changes = survey(store, walk, everything=goal.rebuild)
        changes.folders = walk.folders
    if goal.forgotten:
        gone = {
            file.number for file in store.files() if file.published and is_under(file.path, goal.forgotten)
        }
        changes.removed = sorted(gone.union(changes.removed))
    with store.transaction():
        store.set_offline(changes.offline)
        if walk.mounts != store.get_meta("mounts", {}):
            store.set_meta("mounts", walk.mounts)
    return changes
