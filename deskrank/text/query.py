"""The query language. Any text parses: what is not an operator is a word."""

import datetime
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from deskrank.text.words import unsplit_forms_of, words_of

FIELDS = ("title", "path", "ext", "type", "tag", "author", "after", "before")
MAX_TOKENS = 300
_MAX_NESTING = 20  # parentheses past this depth group nothing

_TOKEN = re.compile(
    r"(?P<sign>(?<![^\s(])[+-](?=[\w\"“(]))?"
    rf"(?:(?P<field>(?i:{'|'.join(FIELDS)})):(?=[^\s)]))?"
    r"(?:[\"“](?P<phrase>[^\"”]*)[\"”]|(?P<bracket>[()])|(?P<bare>[^\s()\"“”]+))"
)
_DATE = re.compile(r"([0-9]{4})(?:[-/]([0-9]{1,2})(?:[-/]([0-9]{1,2}))?)?")


class Text(NamedTuple):
    """Words to look for."""

    text: str
    match: Literal["word", "phrase", "prefix", "fuzzy"] = "word"
    in_title: bool = False


class Field(NamedTuple):
    """A test that ranks nothing. The value of `after` and `before` is an ISO date."""

    name: str
    value: str


class Group(NamedTuple):
    operator: Literal["and", "or", "not"]
    clauses: tuple["Clause", ...]


Clause: TypeAlias = Text | Field | Group


class Query(NamedTuple):
    wanted: tuple[Text, ...]  # all that ranks, in the order typed, whether it is soft or hard
    conditions: tuple[Clause, ...]  # what every hit must satisfy


class _Item(NamedTuple):
    clause: Clause
    hard: bool


def parse(text: str) -> Query:
    items = _Parser(unicodedata.normalize("NFC", text)).sequence(0, "")
    wanted = tuple(leaf for item in items for leaf in positive(item.clause))
    return Query(wanted, tuple(item.clause for item in items if item.hard))


def positive(clause: Clause) -> Iterator[Text]:
    """The words that a clause asks for, and does not refuse."""
    if isinstance(clause, Text):
        yield clause
    elif isinstance(clause, Group) and clause.operator != "not":
        for inner in clause.clauses:
            yield from positive(inner)


class _Parser:
    """Signs and NOT bind tightest, then AND, then OR, then standing side by side."""

    def __init__(self, text: str) -> None:
        self._tokens = list(islice(_TOKEN.finditer(text), MAX_TOKENS))[::-1]

    def _next_is(self, text: str) -> bool:
        return bool(self._tokens) and self._tokens[-1][0] == text

    def _take(self, text: str) -> bool:
        if found := self._next_is(text):
            self._tokens.pop()
        return found

    def sequence(self, depth: int, field: str) -> list[_Item]:
        items = []
        while self._tokens:
            if self._take(")"):
                if depth:
                    break
            else:
                items += self._joined("or", depth, field)
        return items

    def _joined(self, operator: Literal["and", "or"], depth: int, field: str) -> list[_Item]:
        operands = []
        while True:
            items = self._joined("and", depth, field) if operator == "or" else self._operand(depth, field)
            if items:
                operands.append(items)
            if not self._take(operator.upper()):
                break
        if len(operands) < 2:
            return operands[0] if operands else []
        return [_Item(Group(operator, tuple(map(_as_one, operands))), True)]

    def _operand(self, depth: int, field: str) -> list[_Item]:
        negated = False
        while self._take("NOT"):
            negated = not negated
        if not self._tokens or any(map(self._next_is, (")", "AND", "OR"))):
            return []
        token = self._tokens.pop()
        field = (token["field"] or field).lower()
        if token["bracket"]:
            opens_group = token["bracket"] == "(" and depth < _MAX_NESTING
            items = self.sequence(depth + 1, field) if opens_group else []
        else:
            items = _leaf(field, token["bare"] or token["phrase"], quoted=token["bare"] is None)
        if items and negated != (token["sign"] == "-"):
            return [_Item(Group("not", (_as_one(items),)), True)]
        return [_Item(_as_one(items), True)] if items and token["sign"] == "+" else items


def _as_one(items: list[_Item]) -> Clause:
    """A group under an operator: all its hard parts, and any of its plain words."""
    soft = tuple(item.clause for item in items if not item.hard)
    clauses = [item.clause for item in items if item.hard]
    if soft:
        clauses.append(soft[0] if len(soft) == 1 else Group("or", soft))
    return clauses[0] if len(clauses) == 1 else Group("and", tuple(clauses))


def _leaf(field: str, value: str, *, quoted: bool) -> list[_Item]:
    if field in ("after", "before"):
        day = _first_day(value)
        return [_Item(Field(field, day), True)] if day else _leaf("", f"{field} {value}", quoted=False)
    words = words_of(value)
    if not words:
        return []
    if field and field != "title":
        return [_Item(Field(field, value), True)]
    in_title = field == "title"
    if quoted:
        return [_Item(Text(" ".join(words), "phrase", in_title), True)]
    items = [_Item(Text(word, "word", in_title), in_title) for word in words]
    if value.endswith(words[-1] + "*"):
        *outer, start = unsplit_forms_of(words[-1]) or words[-1:]
        items[-1:] = [_Item(Text(word, "word", in_title), True) for word in outer]
        items.append(_Item(Text(start, "prefix", in_title), True))
    elif re.search(r"\w~[12]?$", value):
        words = words_of(value.rpartition("~")[0])
        items[len(words) - 1 :] = [_Item(Text(word, "fuzzy", in_title), True) for word in words[-1:]]
    return items


def _first_day(period: str) -> str:
    found = _DATE.fullmatch(period)
    try:
        return datetime.date(*(int(number or 1) for number in found.groups())).isoformat() if found else ""
    except ValueError:
        return ""
