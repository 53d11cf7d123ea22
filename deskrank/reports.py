"""What `Library` says of an update."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    stage: str  # "reading" files, "indexing" objects, "precomputing" keywords, or now "searchable"
    done: int
    total: int


@dataclass(frozen=True, kw_only=True)
class Skipped:
    path: str
    reason: str  # a cause, and after a colon any detail


@dataclass(frozen=True, kw_only=True)
class IndexReport:
    """The counts are files. One that gave no text is listed in `skipped`, and is not counted."""

    added: int
    updated: int
    removed: int
    unchanged: int
    offline: int
    skipped: tuple[Skipped, ...]
    notes: tuple[str, ...] = ()  # what the user should be told once, such as that watching has failed
