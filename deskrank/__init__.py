"""Desktop search that summarises, composes and explains its answers.

`Library` and the names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from deskrank.errors import (
    BadPipeline,
    BadRequest,
    BadSettings,
    CannotRead,
    CannotWrite,
    DeskrankError,
    IndexDamaged,
    IndexLocked,
    IndexMissing,
    IndexTooNew,
    ModelUnavailable,
    NotFound,
    ServiceError,
)

if TYPE_CHECKING:
    from deskrank.library import Library
    from deskrank.reports import CheckReport, IndexReport, Progress, ServiceStatus, Skipped
    from deskrank.results import (
        Comparison,
        Composition,
        Edge,
        Excerpt,
        Explanation,
        Facets,
        Hit,
        Links,
        Neighbour,
        Place,
        ProfileInfo,
        Reading,
        Reformulation,
        Results,
        SavedSearch,
        Status,
        Verdict,
    )

__version__ = "0.2.0"
__all__ = [
    "BadPipeline",
    "BadRequest",
    "BadSettings",
    "CannotRead",
    "CannotWrite",
    "CheckReport",
    "Comparison",
    "Composition",
    "DeskrankError",
    "Edge",
    "Excerpt",
    "Explanation",
    "Facets",
    "Hit",
    "IndexDamaged",
    "IndexLocked",
    "IndexMissing",
    "IndexReport",
    "IndexTooNew",
    "Library",
    "Links",
    "ModelUnavailable",
    "Neighbour",
    "NotFound",
    "Place",
    "ProfileInfo",
    "Progress",
    "Reading",
    "Reformulation",
    "Results",
    "SavedSearch",
    "ServiceError",
    "ServiceStatus",
    "Skipped",
    "Status",
    "Verdict",
]


def __getattr__(name: str) -> object:
    """Import a public name on first use, so that a worker process pays for none of them."""
    for module in ("library", "reports", "results") if name in __all__ else ():
        if value := getattr(import_module(f"deskrank.{module}"), name, None):
            return value
    raise AttributeError(f"module 'deskrank' has no attribute {name!r}")
