"""What `Library` says about the index itself."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    stage: str  # "reading" files, "indexing" objects, "precomputing" keywords, or now "searchable"
    done: int
    total: int


@dataclass(frozen=True)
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


@dataclass(frozen=True, kw_only=True)
class Status:
    index: str
    settings: str
    engine: str
    folders: tuple[str, ...]
    files: int
    offline: int
    objects: Mapping[str, int]  # by type
    links: Mapping[str, int]  # by type
    skipped: Mapping[str, int]  # by cause
    size: int  # bytes


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Why a file is or is not searchable."""

    path: str
    searchable: bool  # by its text
    reason: str
