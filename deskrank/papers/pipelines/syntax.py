"""From a pipeline's text to its filters (Varadarajan 2009, §5.3.1). docs/methods.md has the grammar."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from deskrank.errors import BadPipeline
from deskrank.papers.pipelines.algebra import (
    Complement,
    Condition,
    Expression,
    Filter,
    Has,
    OfType,
    Path,
    Product,
    Rank,
    Step,
    Sum,
    Where,
)
from deskrank.papers.pipelines.lexicon import (
    KEYWORDS,
    NAME,
    QUOTED,
    Schema,
    alphabetical,
    fields_of,
    matching_names,
    quote_name,
    unquote,
)

MAX_LENGTH = 4000
MAX_FILTERS = 32
MAX_STEPS = 32
MAX_NESTING = 16

_PHRASE = r'"[^"]*"'
_EDGE = r"(?![^\s>()])"
_SOFT_WORDS = rf'(?:(?!(?:AND|OR|NOT){_EDGE})(?:{_PHRASE}|[^\s>()"])+\s*)+'


def parse(text: str, schema: Schema) -> list[Filter]:
    """Returns the filters, with names as the schema spells them. Raises BadPipeline at the first mistake."""
    return _Parser(text, schema).pipeline()


def _keyword(word: str) -> str:
    return rf"(?i:{word})(?![\w-])"


def _bracket_keyword(word: str) -> str:
    """Returns the pattern of a keyword inside brackets, where a word before `=` is a field's name instead."""
    return rf"{_keyword(word)}(?!\s*=)"


class _Scanner:
    """A position in a pipeline's text. Spaces are skipped, so it is always where the next token starts."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = len(text) - len(text.lstrip())

    def peek(self, pattern: str) -> bool:
        return re.compile(pattern).match(self.text, self.position) is not None

    def accept(self, pattern: str) -> str:
        """Returns the next token if it fits the pattern, or else nothing."""
        found = re.compile(rf"({pattern})\s*").match(self.text, self.position)
        if not found:
            return ""
        self.position = found.end()
        return found[1].rstrip()

    def expect(self, pattern: str, wanted: str) -> str:
        if token := self.accept(pattern):
            return token
        raise self.expected(wanted)

    def expected(self, wanted: str) -> BadPipeline:
        ahead = self.text[self.position :].split(maxsplit=1)
        return self.error(f"found {repr(ahead[0][:30]) if ahead else 'the end'}, but expected {wanted}")

    def error(self, message: str, position: int | None = None) -> BadPipeline:
        position = self.position if position is None else position
        return BadPipeline(f"pipeline, at character {position + 1}: {message}", position)


class _Parser(_Scanner):
    def __init__(self, text: str, schema: Schema) -> None:
        super().__init__(text)
        self.schema = schema

    def pipeline(self) -> list[Filter]:
        if len(self.text) > MAX_LENGTH:
            raise self.error(f"a pipeline may be {MAX_LENGTH} characters long at most", MAX_LENGTH)
        filters = [self.filter([])]
        while self.position < len(self.text):
            self.expect(">", "> before the next filter")
            if len(filters) == MAX_FILTERS:
                raise self.error(f"a pipeline may have {MAX_FILTERS} filters at most")
            filters.append(self.filter(filters))
        return filters

    def filter(self, earlier: Sequence[Filter]) -> Filter:
        start = self.position
        negated = self.negation(_keyword("not"))
        if self.accept(_keyword("rank")):
            if negated:
                raise self.error("rank removes nothing, so it has no opposite. Try: rank NOT WORDS", start)
            return Rank(self.alternatives(depth=0))
        return replace(self.hard_filter(earlier), negated=negated)

    def negation(self, keyword: str) -> bool:
        negated = False
        while self.accept(keyword):
            negated = not negated
        return negated

    def hard_filter(self, earlier: Sequence[Filter]) -> Condition | Path:
        if self.accept(_keyword("has")):
            return self.has(until=">")
        if self.accept(_keyword("where")):
            chosen = [each.names for each in earlier if isinstance(each, OfType) and not each.negated]
            return self.where(self.schema, likely=chosen[-1] if chosen else self.schema, until=">")
        if self.accept(_keyword("type")):
            return self.types()
        if self.accept(_keyword("path")):
            return self.path()
        raise self.expected(f"a filter: {', '.join(KEYWORDS)}")

    def has(self, until: str) -> Has:
        query = self.accept(rf'(?:{_PHRASE}|[^"{until}])+')
        self.refuse_open_quote('"')
        if not query:
            raise self.expected("the words to look for")
        return Has(query)

    def where(self, types: Iterable[str], likely: Iterable[str], until: str) -> Where:
        """Parses `field=value`, for a field of `types`. A mistake lists only those of the `likely` types."""
        field = self.name("field", fields_of(self.schema, types), fields_of(self.schema, likely))[0]
        self.expect("=", "=, the only comparison. For the opposite, write not before the filter")
        if quoted := self.accept(QUOTED):
            return Where(field, unquote(quoted))
        self.refuse_open_quote("[\"']")
        value = self.expect(rf"(?:(?!\sAND\s)[^={until}])+", "a value")
        if self.peek("="):
            raise self.error("a value that holds = needs quotes, and each field needs its own filter")
        return Where(field, value)

    def types(self) -> OfType:
        names = {*self.type_names()}
        while self.accept(","):
            names.update(self.type_names())
        return OfType(tuple(sorted(names)))

    def type_names(self) -> tuple[str, ...]:
        return self.name("type", self.schema, alphabetical(self.schema))

    def name(self, kind: str, valid: Iterable[str], listed: Sequence[str]) -> tuple[str, ...]:
        start = self.position
        token = self.accept(NAME)
        if found := token and matching_names(unquote(token), valid):
            return found
        if not token:
            self.refuse_open_quote("[\"']")
            raise self.expected(f"a {kind}. {_choices(kind, listed)}")
        raise self.unknown(kind, unquote(token), listed, start)

    def unknown(self, kind: str, name: str, listed: Sequence[str], position: int) -> BadPipeline:
        spellings = {known.casefold(): known for known in listed}
        close = get_close_matches(name.casefold(), spellings, n=1)
        guess = f" Did you mean {quote_name(spellings[close[0]])}?" if close else ""
        return self.error(f"unknown {kind} {name!r}.{guess} {_choices(kind, listed)}", position)

    def refuse_open_quote(self, marks: str) -> None:
        if self.peek(marks):
            raise self.error("this quote is never closed")

    def path(self) -> Path:
        steps = [self.step(distant=False)]
        while link := self.accept("//?"):
            if len(steps) == MAX_STEPS:
                raise self.error(f"a path may have {MAX_STEPS} steps at most")
            steps.append(self.step(distant=link == "//"))
        return Path(tuple(steps))

    def step(self, distant: bool) -> Step:
        marked = bool(self.accept(r"\$"))
        types = None if self.accept(r"\*") else OfType(tuple(sorted(self.type_names())))
        owners = types.names if types else self.schema
        predicates = self.brackets(owners)
        if marked:
            self.expect(r"\$", "the $ that closes the marked step")
            predicates += self.brackets(owners)
        return Step(types, tuple(predicates), marked, distant)

    def brackets(self, types: Iterable[str]) -> list[Condition]:
        predicates = []
        while self.accept(r"\["):
            predicates.append(self.predicate(types))
            while self.accept(f",|{_keyword('and')}"):
                predicates.append(self.predicate(types))
            self.expect(r"\]", "]")
        return predicates

    def predicate(self, types: Iterable[str]) -> Condition:
        negated = self.negation(_bracket_keyword("not"))
        if self.accept(_bracket_keyword("has")):
            return replace(self.has(until=r">\]"), negated=negated)
        self.accept(_bracket_keyword("where"))
        return replace(self.where(types, likely=types, until=r">,\]"), negated=negated)

    def alternatives(self, depth: int) -> Expression:
        """Parses an OR. As in a search, things that merely stand side by side are alternatives."""
        parts = [self.conjunction(depth)]
        while self.accept(f"OR{_EDGE}") or self.peek(r"[^>)]"):
            parts.append(self.conjunction(depth))
        return Sum(tuple(parts)) if len(parts) > 1 else parts[0]

    def conjunction(self, depth: int) -> Expression:
        parts = [self.operand(depth)]
        while self.accept(f"AND{_EDGE}") or self.peek(f"NOT{_EDGE}"):
            parts.append(self.operand(depth))
        return Product(tuple(parts)) if len(parts) > 1 else parts[0]

    def operand(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise self.error(f"the words of rank may nest {MAX_NESTING} deep at most")
        if self.accept(f"NOT{_EDGE}"):
            return Complement(self.operand(depth + 1))
        if self.accept(r"\("):
            inner = self.alternatives(depth + 1)
            self.expect(r"\)", ")")
            return inner
        if words := self.accept(_SOFT_WORDS):
            return words
        self.refuse_open_quote('"')
        raise self.expected("the words to rank by")


def _choices(kind: str, names: Sequence[str]) -> str:
    return f"The {kind}s are: {', '.join(map(quote_name, names))}" if names else f"There are no {kind}s here."
