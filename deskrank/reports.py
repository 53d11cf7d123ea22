"""What `Library` says of an update, a check and the service."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Progress:
    # "waiting" for another update, "migrating" or "indexing" objects, "reading" files, now "searchable",
    # "precomputing" keywords, "downloading" bytes, "preparing" a model's words, "embedding" documents,
    # or reading scans by "ocr"
    stage: str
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
    read: tuple[str, ...] = field(default=(), repr=False, compare=False)  # the files added or updated


@dataclass(frozen=True, kw_only=True)
class CheckReport:
    damaged: tuple[str, ...]  # the paths of the index's own files that are missing or have changed
    repaired: bool = False
    reread: int = 0  # how many of the user's files the repair read
    lost: tuple[
        str, ...
    ] = ()  # offline files and folders whose text or links the repair could not keep whole
    kept: str | None = None  # the path of a copy of the damaged store, which is made if any file is offline


@dataclass(frozen=True, kw_only=True)
class ServiceStatus:
    manager: str | None  # "systemd", "launchd" or "Task Scheduler"; None where there is none
    installed: bool = False
    running: bool = False
    definition: str | None = None  # the path of the unit, agent or task
    log: str | None = None  # the path of the file that takes its messages
