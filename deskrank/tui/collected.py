"""Hits and passages kept from several searches, for one report."""

from dataclasses import replace

from deskrank import Excerpt, Hit, Results
from deskrank.tui.listing import Answer, key_of


class CollectedAnswers:
    def __init__(self) -> None:
        self._answers: dict[str, Answer] = {}
        self._queries: dict[str, str] = {}  # by answer: the query that found it
        self.exported: Results | None = None

    def __len__(self) -> int:
        return len(self._answers)

    def __contains__(self, key: object) -> bool:
        return key in self._answers

    @property
    def results(self) -> Results:
        queries = dict.fromkeys(self._queries[key].strip() for key in self._answers)
        return Results(query="; ".join(queries), mode="collection", hits=tuple(self._answers.values()))

    @property
    def is_unsaved(self) -> bool:
        return bool(self._answers) and self.results != self.exported

    def passages(self, id: str) -> tuple[Excerpt, ...]:
        kept = self._answers.get(id)
        return kept.summary if isinstance(kept, Hit) else ()

    def toggle(self, answer: Answer, query: str) -> None:
        """Keep an answer with its summary, or let it go."""
        key = key_of(answer)
        if not self._answers.pop(key, None):
            self._answers[key], self._queries[key] = answer, query

    def toggle_passage(self, hit: Hit, passage: Excerpt, query: str) -> None:
        """Keep a passage under its document, in place of any excerpt from it, or let it go."""
        kept = self.passages(hit.id)
        others = [
            other
            for other in kept
            if other.position != passage.position or other.text.strip("…") not in passage.text
        ]
        if not any((other.position, other.text) == (passage.position, passage.text) for other in kept):
            others.append(passage)
        if others:
            others.sort(key=lambda other: (other.position, other.line or 0))
            self._answers[hit.id] = replace(hit, summary=tuple(others))
            self._queries.setdefault(hit.id, query)
        else:
            del self._answers[hit.id]

    def clear(self) -> None:
        self._answers.clear()
        self._queries.clear()
