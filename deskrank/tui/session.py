"""What is being searched for, the rounds of feedback on it, and the way back."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from deskrank.modes import RANKERS

PAGE = 20  # answers that are asked for at a time
LIST_MODES = ("pages", "objects")  # the ones with feedback, explanations and a date order

_FACET_TERM = r'(in|type|date):(?:"[^"]*"|[^\s"]+)(?:\s+|$)'


class SideList(NamedTuple):
    """A list that stands in for the query's answers until the user goes back."""

    kind: Literal["links", "similar", "object", "collection", "folded", "new"]
    id: str = ""
    title: str = ""
    ids: tuple[str, ...] = ()  # of the folded or new hits


class SavedRun(NamedTuple):
    """The saved search that a view came from."""

    name: str
    since: str  # the ISO time of the run before
    new: tuple[str, ...]  # the ids that are new or changed since then


@dataclass(frozen=True)
class Round:
    """The whole of the feedback after one round."""

    marks: Mapping[str, bool] = field(default_factory=dict)  # by id: whether it is relevant
    without: tuple[str, ...] = ()

    def marked(self, relevant: bool) -> list[str]:
        return [id for id, mark in self.marks.items() if mark == relevant]


@dataclass(frozen=True, kw_only=True)
class View:
    """All that decides what the list shows."""

    query: str = ""
    partial: bool = False
    mode: str = "pages"
    ranker: str = "default"
    profile: str = "default"
    method: str = "default"  # of feedback
    by_date: bool = False
    fold: bool = True
    k: int = PAGE
    rounds: tuple[Round, ...] = ()
    side_list: SideList | None = None
    saved: SavedRun | None = None

    @property
    def is_browsing(self) -> bool:
        """Returns whether the query has no words, and at most a folder, a kind and a date."""
        return not self.side_list and not re.sub(_FACET_TERM, "", self.query).strip()

    @property
    def feedback(self) -> Round:
        return self.rounds[-1] if self.rounds and self.mode in LIST_MODES else Round()

    @property
    def ranking(self) -> dict[str, Any]:
        """Returns the options that a search and its explanation share."""
        return {
            "mode": self.mode,
            "ranker": self.ranker,
            "profile": self.profile,
            "partial": self.partial,
            "relevant": self.feedback.marked(True),
            "irrelevant": self.feedback.marked(False),
            "without": self.feedback.without,
            "feedback": self.method,
        }

    @property
    def order(self) -> dict[str, Any]:
        """Returns the options of a search alone."""
        by_date = self.by_date or (self.is_browsing and self.mode in LIST_MODES)
        return {"sort": "date" if by_date else "score", "fold": self.fold}


class _Earlier(NamedTuple):
    view: View
    marks: dict[str, bool]
    selected: str | None


class Session:
    def __init__(self, query: str = "", profile: str = "default") -> None:
        self.view = View(query=query, profile=profile)
        self.marks: dict[str, bool] = {}  # with those that no round has applied yet
        self._back_stack: list[_Earlier] = []

    @property
    def has_new_marks(self) -> bool:
        return self.marks != (self.view.rounds[-1].marks if self.view.rounds else {})

    @property
    def can_go_back(self) -> bool:
        return bool(self._back_stack)

    def type(self, query: str, *, partial: bool = True) -> None:
        """Takes a new query. Feedback was about the old words, so it goes with them."""
        self.marks = {}
        self._change(query=query, partial=partial, rounds=(), side_list=None, saved=None)

    def finish_word(self) -> None:
        self._change(partial=False)

    def restore(self, view: View, selected: str | None) -> None:
        self._leave(selected)
        self.view, self.marks = view, dict(view.feedback.marks)

    def choose_mode(self, mode: str) -> None:
        ranker = self.view.ranker if self.view.ranker in RANKERS[mode] else "default"
        self._change(
            mode=mode, ranker=ranker, by_date=self.view.by_date and mode in LIST_MODES, side_list=None
        )

    def next_mode(self, step: int) -> None:
        modes = list(RANKERS)
        self.choose_mode(modes[(modes.index(self.view.mode) + step) % len(modes)])

    def choose_ranker(self, ranker: str) -> None:
        self._change(ranker=ranker)

    def choose_profile(self, profile: str) -> None:
        self._change(profile=profile)

    def toggle_sort(self) -> None:
        self._change(by_date=not self.view.by_date)

    def toggle_fold(self) -> None:
        self._change(fold=not self.view.fold)

    def ask_for_more(self) -> None:
        self.view = replace(self.view, k=2 * self.view.k)

    def narrow(self, term: str, selected: str | None) -> None:
        """Adds a filter, in place of a wider one on the same field."""
        field_name = term.partition(":")[0]
        rest = re.sub(rf"(?<!\S){_FACET_TERM}", lambda old: old[0] * (old[1] != field_name), self.view.query)
        self._leave(selected)
        # Before the words, so that an unfinished last word is still the last.
        self.type(f"{term} {rest}", partial=self.view.partial)

    def reword(self, query: str, selected: str | None) -> None:
        self._leave(selected)
        self.type(query, partial=False)

    def refine(self, words: str, selected: str | None) -> None:
        self.reword(f"{self.view.query.rstrip()} {words}", selected)

    def visit(self, side_list: SideList, selected: str | None) -> None:
        if side_list != self.view.side_list:
            self._leave(selected)
            self._change(side_list=side_list)

    def back(self) -> str | None:
        """Goes back a list, and returns what was selected there. With no list, it clears the query."""
        if not self._back_stack:
            self.type("")
            return None
        self.view, self.marks, selected = self._back_stack.pop()
        return selected

    def mark(self, id: str, relevant: bool) -> None:
        """Marks a hit. The same mark again takes it off."""
        if self.marks.pop(id, None) != relevant:
            self.marks[id] = relevant

    def apply_marks(self) -> None:
        self._add_round(replace(self.view.feedback, marks=dict(self.marks)))

    def drop_word(self, word: str) -> None:
        self._add_round(replace(self.view.feedback, without=(*self.view.feedback.without, word)))

    def undo_round(self) -> None:
        """Undoes a round of feedback. Marks that are not applied yet go first."""
        if not self.has_new_marks:
            self._change(rounds=self.view.rounds[:-1])
        self.marks = dict(self.view.feedback.marks)

    def _add_round(self, round: Round) -> None:
        self._change(rounds=(*self.view.rounds, round), by_date=False)

    def _leave(self, selected: str | None) -> None:
        self._back_stack.append(_Earlier(self.view, dict(self.marks), selected))

    def _change(self, **changes: Any) -> None:
        self.view = replace(self.view, k=PAGE, **changes)
