"""The options of a search, checked."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from deskrank.errors import BadRequest
from deskrank.graph.rates import Profile
from deskrank.modes import FEEDBACK, RANKERS

SORTS = ("score", "date")


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    if value not in list(choices):
        raise BadRequest(f"unknown {what} {value!r}. Choose from: {', '.join(choices)}")


def require_count(what: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise BadRequest(f"{what} must be a whole number, 0 or more, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Request:
    query: str
    profile: Profile
    mode: str = "pages"
    ranker: str = "default"
    k: int = 10
    summary_chars: int = 300
    relevant: Collection[str] = ()
    irrelevant: Collection[str] = ()
    without: Collection[str] = ()
    sort: str = "score"
    partial: bool = False
    fold: bool = False
    feedback: str = "default"
    related: bool = False
    opened_for: Callable[[str], Iterable[str]] = lambda _: ()  # the ids that were opened for some words

    def __post_init__(self) -> None:
        if not isinstance(self.query, str):
            raise BadRequest(f"the query must be text, not {self.query!r}")
        require_choice("mode", self.mode, RANKERS)
        require_choice(f"ranker for {self.mode}", self.ranker, RANKERS[self.mode])
        require_choice("sort order", self.sort, SORTS)
        require_choice("feedback method", self.feedback, FEEDBACK)
        for name in "fold", "related":
            if not isinstance(getattr(self, name), bool):
                raise BadRequest(f"{name} must be true or false, not {getattr(self, name)!r}")
        require_count("k", self.k)
        require_count("summary_chars", self.summary_chars)
        for name in "relevant", "irrelevant", "without":
            items = getattr(self, name)
            if not isinstance(items, list | tuple | set | frozenset) or not all(
                isinstance(i, str) for i in items
            ):
                raise BadRequest(f"{name} must be a list of texts, not {items!r}")
        if self.has_marks and self.mode not in ("pages", "objects"):
            raise BadRequest(f"feedback works on pages and objects, not in mode {self.mode}")

    @property
    def has_marks(self) -> bool:
        return bool(self.relevant or self.irrelevant)
