"""The query language. Any text parses: what is not an operator is a word."""

import datetime
import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from crawler.patterns import lazy_pattern
from deskrank.analysis.words import AMOUNT, EMOJI, pattern_for, unsplit_forms_of, words_of
from deskrank.query.times import date_named

DATE_FIELDS = ("after", "before", "date", "year")
TITLE_FIELDS = ("title", "subject")  # whose values are words that also rank
FIELDS = (
    *TITLE_FIELDS,
    "path",
    "ext",
    "type",
    "tag",
    "author",
    *DATE_FIELDS,
    "in",
    "from",
    "to",
    "cc",
    "has",
)
# What other programs call them.
_FIELD_MEANT = {
    "label": "tag", "filename": "title", "name": "title", "intitle": "title", "filetype": "ext",
    "kind": "type", "folder": "path", "sender": "from", "bcc": "to", "since": "after", "newer_than": "after",
    "until": "before", "older_than": "before", "modified": "date", "created": "date", "sent": "date",
}  # fmt: skip
MAX_QUERY_LENGTH = 3000  # characters
MAX_TOKENS = 300
MIN_WILDCARD_LETTERS = 3  # with fewer, as in a*b, a star is more likely a times sign
_MAX_NESTING = 20  # parentheses past this depth group nothing

# Languages disagree on which mark opens, so any of them opens a phrase and any closes it.
_QUOTES = '"“”„‟«»‹›「」『』〝〞〟＂'
# A single mark is also an apostrophe, so it counts only at the edge of a word.
_SINGLY_QUOTED = r"(?<!\w)[‘‚](?P<single>(?>(?:[^‘‚’]|(?<=\w)’(?=\w))*))[‘’](?!\w)"
_DIALLING_CODE = r"\+\d{1,3}[ (-]+\d"  # its plus demands nothing
_DEBIT = r"-[€£¥₹]?\d{1,9}(?:[.,'’]\d{3}){0,5}[.,]\d\d(?![.,]?\d)"  # its minus refuses nothing
_TOKEN = lazy_pattern(
    rf"(?P<sign>(?<![^\s(])(?!{_DIALLING_CODE}|{_DEBIT})[+-](?=[\w(*\"]|[^\0-\x7f]))?"
    rf"(?:(?P<field>(?ai:{'|'.join(FIELDS)})):(?=[^\s)]))?"
    rf"(?:[{_QUOTES}](?P<phrase>[^{_QUOTES}]*+)[{_QUOTES}]|{_SINGLY_QUOTED}"
    rf"|(?P<bracket>[()])|(?P<bare>[^\s(){_QUOTES}]+))"
)
_WILDCARD = lazy_pattern(r"(?=.*\*\w)[\w*]+(?:-[\w*]+)*")
# An address, a path, a port or a name in C++ does not look like a filter.
_LIKE_A_FILTER = lazy_pattern(
    rf"(?:{'|'.join(_FIELD_MEANT)}):\S+|(?!mailto:|doi:)[a-z_]{{2,}}:(?![/\\:]|[\d.]+(?:/|$))\S+",
    re.IGNORECASE,
)
_FILE_PATTERN = lazy_pattern(r"(?P<name>.*\*)\.(?P<extension>\w+(?:\.(?:gz|bz2|xz))?)")

# What tells a program's message: a label such as `KeyError:` or `error[E0308]:`, a code such as `ORA-00942:`,
# or the words in which programs say that something failed.
_MESSAGE_LABEL = lazy_pattern(
    r"(?i:[\w.]*(?:error|exception|warning)|fatal|panic|failed|denied|notice|warn|err|e)(?:\[\w+\])?[:!]"
    r"|[A-Z]+-?[0-9]{3,}:"
)
_FAILURE = lazy_pattern(
    r"\b(?:could ?n[o'’]t|can(?:no|['’])t|(?:does|is|was) not|not (?:found|allowed|permitted|supported)"
    r"|no (?:such|module|attribute)|unable to|already exists|failed|denied|violates|invalid|unrecogni[sz]ed"
    r"|unknown|unexpected|undefined|syntax error)\b",
    re.IGNORECASE,
)
_SHORTEST_MESSAGE = 3  # words outside its quotes


class Text(NamedTuple):
    """Words to look for."""

    text: str
    match: Literal["word", "phrase", "prefix", "wildcard", "fuzzy"] = "word"
    in_title: bool = False


class Field(NamedTuple):
    """A test that ranks nothing. One of `DATE_FIELDS` has a year, month or date in ISO form."""

    name: str
    value: str


class BooleanClause(NamedTuple):
    operator: Literal["and", "or", "not"]
    clauses: tuple["Clause", ...]


Clause: TypeAlias = Text | Field | BooleanClause


class Query(NamedTuple):
    wanted: tuple[Text, ...]  # all that ranks, in the order typed, whether it is soft or hard
    conditions: tuple[Clause, ...]  # what every hit must satisfy
    notes: tuple[str, ...] = ()  # on what was left out


class _Item(NamedTuple):
    clause: Clause
    hard: bool


def parse(text: str) -> Query:
    """Parses a query. In a message that was pasted from a program, only the fields are operators."""
    query = _parsed(_Parser(text))
    if is_message(text) and (literal := _parsed(_Parser(text, literal=True))).conditions != query.conditions:
        note = "This was read as a pasted message, so its quotes and symbols are text, not operators."
        return literal._replace(notes=(*literal.notes, note))
    return query


def is_message(text: str) -> bool:
    """Returns whether the text reads as a program's message. What is in quotes or fields does not count."""
    tokens = [token for token in _TOKEN.finditer(text[:MAX_QUERY_LENGTH]) if not token["field"]]
    words = [token["bare"] for token in tokens if token["bare"] and not token["sign"]]
    if len(words) < _SHORTEST_MESSAGE:
        return False
    if any(map(_MESSAGE_LABEL.fullmatch, words)):
        return True
    # Programs quote names, and people quote phrases.
    quoted = list(filter(None, (token["phrase"] or token["single"] for token in tokens)))
    return bool(quoted and " " not in "".join(quoted) and _FAILURE.search(" ".join(words)))


def _parsed(parser: "_Parser") -> Query:
    items = parser.sequence(0, "")
    wanted = tuple(leaf for item in items for leaf in positive(item.clause))
    conditions = tuple(item.clause for item in items if item.hard)
    return Query(wanted, conditions, tuple(dict.fromkeys(parser.notes)))


def field_term(field: str, value: str) -> str:
    """Returns a filter as it is typed, in quotes if it needs them."""
    value = re.sub(f"[{_QUOTES}]", " ", value)
    return f'{field}:"{value}"' if re.search(r"[\s()]", value) else f"{field}:{value}"


def fields_in(clause: Clause) -> Iterator[Field]:
    if isinstance(clause, Field):
        yield clause
    elif isinstance(clause, BooleanClause):
        for inner in clause.clauses:
            yield from fields_in(inner)


def positive(clause: Clause) -> Iterator[Text]:
    """Yields the words that a clause asks for, and does not refuse."""
    if isinstance(clause, Text):
        yield clause
    elif isinstance(clause, BooleanClause) and clause.operator != "not":
        for inner in clause.clauses:
            yield from positive(inner)


class _Parser:
    """Signs and NOT bind tightest, then AND, then OR, then standing side by side."""

    def __init__(self, text: str, *, literal: bool = False) -> None:
        self._literal = literal
        read = unicodedata.normalize("NFC", text[:MAX_QUERY_LENGTH].replace("\0", " "))
        tokens = list(_TOKEN.finditer(read))
        self._tokens = tokens[:MAX_TOKENS][::-1]
        self.notes: list[str] = []
        if len(tokens) > MAX_TOKENS:
            self.notes.append(f"The query is long, so only its first {MAX_TOKENS} terms were read.")
        elif len(text) > MAX_QUERY_LENGTH:
            self.notes.append(
                f"The query is long, so only its first {MAX_QUERY_LENGTH:,} characters were read."
            )

    def _next_is(self, text: str) -> bool:
        return bool(self._tokens) and self._tokens[-1][0] == text

    def _take(self, text: str) -> bool:
        if found := self._next_is(text):
            self._tokens.pop()
        return found

    def sequence(self, depth: int, field: str) -> list[_Item]:
        items = []
        while self._tokens:
            if self._literal and not depth and not self._tokens[-1]["field"]:
                items += [_Item(Text(word), False) for word in _typed_words(self._tokens.pop()[0])]
            elif self._take(")"):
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
        return [_Item(BooleanClause(operator, tuple(map(_as_one, operands))), True)]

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
            value = token["bare"] or token["phrase"] or token["single"] or ""
            items = self._leaf(field, value, quoted=not token["bare"])
        if items and negated != (token["sign"] == "-"):
            return [_Item(BooleanClause("not", (_as_one(items),)), True)]
        return [_Item(_as_one(items), True)] if items and token["sign"] == "+" else items

    def _leaf(self, field: str, value: str, *, quoted: bool) -> list[_Item]:
        if field == "subject":
            items = self._leaf("title", value, quoted=quoted)
            return items and [*items, _Item(Field("type", "message"), True)]
        in_title = field == "title"
        if field and not in_title:
            return self._filter(field, value)
        if quoted:
            phrase = " ".join(_typed_words(value))
            return [_Item(Text(phrase, "phrase", in_title), True)] if phrase else []
        if files := _FILE_PATTERN.fullmatch(value):
            return [*_words(files["name"], in_title=True), _Item(Field("ext", files["extension"]), True)]
        if value.endswith(":") and value[:-1] in FIELDS:
            self.notes.append(
                f"{value} was read as a word. A field's value follows its colon, with no space."
            )
        elif _LIKE_A_FILTER.fullmatch(value):
            self.notes.append(_no_such_filter(value))
        return _words(value, in_title=in_title)

    def _filter(self, field: str, value: str) -> list[_Item]:
        typed = field_term(field, value)
        if field in DATE_FIELDS:
            if date := date_named(value, datetime.date.today()):
                return [_Item(Field(field, date.isoformat()), True)]
            self.notes.append(
                f"{typed} was read as words. A date is like 2024-05-31, 2024, yesterday or 30d."
            )
            return _words(f"{field} {value}", in_title=False)
        if field == "has":
            if value.lower() in ("attachment", "attachments"):
                return [_Item(Field(field, "attachment"), True)]
            self.notes.append(f"{typed} was read as words. The only such filter is has:attachment.")
            return _words(f"{field} {value}", in_title=False)
        if value.strip() if field == "in" else words_of(value):
            return [_Item(Field(field, value), True)]
        advice = f" To search a folder, use {field_term('in', value)}" if field == "path" and value else ""
        self.notes.append(f"{typed} was ignored: its value holds no word.{advice}")
        return []


def _no_such_filter(typed: str) -> str:
    name, _, value = typed.partition(":")
    note = f"{name}: is no filter, so {typed} was read as words."
    if near := get_close_matches(name.lower(), [*FIELDS, *_FIELD_MEANT], 1, cutoff=0.75):
        return f"{note} Did you mean {_FIELD_MEANT.get(near[0], near[0])}:{value}?"
    return f"{note} The filters are {', '.join(FIELDS)}."


def _as_one(items: list[_Item]) -> Clause:
    """Returns one clause for a group under an operator: all its hard parts, and any of its plain words."""
    soft = tuple(item.clause for item in items if not item.hard)
    clauses = [item.clause for item in items if item.hard]
    if soft:
        clauses.append(soft[0] if len(soft) == 1 else BooleanClause("or", soft))
    return clauses[0] if len(clauses) == 1 else BooleanClause("and", tuple(clauses))


def _words(value: str, *, in_title: bool) -> list[_Item]:
    """Parses unquoted text, whose last word may carry an operator."""
    if _WILDCARD.fullmatch(value) and len(value) - value.count("*") >= MIN_WILDCARD_LETTERS:
        return [_Item(Text(value, "wildcard", in_title), True)]
    words = _typed_words(value)
    items = [_Item(Text(word, "word", in_title), in_title) for word in words]
    if words and value.endswith(words[-1] + "*"):
        *outer, start = unsplit_forms_of(words[-1]) or words[-1:]
        items[-1:] = [_Item(Text(word, "word", in_title), True) for word in outer]
        items.append(_Item(Text(start, "prefix", in_title), True))
    elif re.search(r"\w~[12]?$", value):
        words = _typed_words(value.rpartition("~")[0])
        items[len(words) - 1 :] = [_Item(Text(word, "fuzzy", in_title), True) for word in words[-1:]]
    return items


def _typed_words(text: str) -> list[str]:
    """Returns the text's words, with each amount and each emoji as one."""
    return [found[0] for found in _typed_word_pattern(pattern_for(text)).finditer(text)]


@cache
def _typed_word_pattern(word: re.Pattern[str]) -> re.Pattern[str]:
    return re.compile(f"{AMOUNT}|{EMOJI.pattern}|{word.pattern}")
