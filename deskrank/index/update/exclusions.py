"""Keeps what the user has left out from coming back, and says what is newly left out."""

import os
from collections.abc import Collection, Iterable, Sequence

from crawler import secrets
from crawler.ignore import RULES_KEY, compile_patterns, exclusion_below
from crawler.walk import Walk, is_under
from deskrank.index.storage.store import Store
from deskrank.settings import Settings

_MAX_NAMED = 3  # paths in one note
_WAY_BACK = "To include one, run: deskrank index PATH"


def with_remembered_excludes(store: Store, settings: Settings) -> tuple[Settings, list[str]]:
    """Returns the settings to walk by, and any note. The excludes of a settings file outlive its loss."""
    indexing, last = settings.indexing, store.get_meta("excluding", None)
    now = {"exclude": indexing.exclude, "ignore_files": indexing.ignore_files}
    if settings.path.exists():
        if last != (stated := {"path": str(settings.path), "rules": now}):
            store.set_meta("excluding", stated)
    elif last:
        lost = {name: [each for each in last["rules"][name] if each not in now[name]] for name in now}
        if any(lost.values()):
            indexing = indexing._replace(
                exclude=indexing.exclude + lost["exclude"],
                ignore_files=indexing.ignore_files + lost["ignore_files"],
            )
            note = (
                f"{settings.path} is missing, so the excludes last read from {last['path']} still apply. "
                "To drop them, create the file empty"
            )
            return settings._replace(indexing=indexing), [note]
    return settings, []


def excluded_roots(roots: Collection[str], outer_roots: Collection[str], lines: Sequence[str]) -> list[str]:
    """Returns the roots that lie inside one of the outer roots, and that its new patterns exclude."""
    excluded = []
    for outer in outer_roots:
        folder = outer.replace(os.sep, "/")
        patterns = [compile_patterns(lines, folder, "--exclude")]
        for root in (root for root in roots if root != outer and is_under(root, outer)):
            below = os.path.relpath(root, outer).replace(os.sep, "/")
            if exclusion_below(patterns, folder, below, is_folder=not os.path.isfile(root)):
                excluded.append(root)
    return excluded


def rules_of_last_reading(store: Store) -> dict[str, list[str]]:
    """Returns the keys of the rules by path, for the files whose reading depended on any."""
    uses = store.uses_of_files(RULES_KEY)
    return {path: [key for key in keys if key.startswith(RULES_KEY)] for path, _, keys in uses}


def excluded_offline_files(store: Store, walk: Walk) -> list[int]:
    if not walk.unreachable:
        return []
    return [file.number for file in store.files() if file.offline and walk.is_excluded(file.path)]


def files_with_secrets(store: Store, paths: Iterable[str]) -> set[str]:
    return {path for path in paths if store.has_used(path, secrets.WITHHELD)}


def dropped_secrets_note(paths: Collection[str]) -> str:
    return f"dropped the keys or passwords that were indexed from {_listed(paths)}. {_WAY_BACK}"


def dropped_folder_notes(store: Store, walk: Walk) -> list[str]:
    """Says which of the indexed files and folders the walk now leaves out, though the user did not ask."""
    held = [path for path in walk.left_out if any(store.files(path)) or store.has_files_under(path)]
    cause = "a program's own files, or a link to something hidden or excluded"
    return [f"dropped {_listed(held)}: {cause}. {_WAY_BACK}"] if held else []


def _listed(paths: Collection[str]) -> str:
    more = f" and {len(paths) - _MAX_NAMED:,} more" if len(paths) > _MAX_NAMED else ""
    return ", ".join(sorted(paths)[:_MAX_NAMED]) + more
