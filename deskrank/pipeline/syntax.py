"""From a pipeline's text to its filters (Varadarajan 2009, §5.3.1). docs/pipelines.md has the grammar."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from deskrank.errors import BadPipeline
from deskrank.pipeline.algebra import (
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
from deskrank.pipeline.lexicon import KEYWORDS, NAME, QUOTED, spell, unquote
from deskrank.pipeline.scanner import Scanner
from deskrank.pipeline.schema import Schema, alphabetical, fields_of, named

MAX_LENGTH = 4000
MAX_FILTERS = 32
MAX_STEPS = 32
MAX_NESTING = 16

_PHRASE = r'"[^"]*"'
_EDGE = r"(?![^\s>()])"
_SOFT_WORDS = rf'(?:(?!(?:AND|OR|NOT){_EDGE})(?:{_PHRASE}|[^\s>()"])+\s*)+'


def parse(text: str, schema: Schema) -> list[Filter]:
    """Raises BadPipeline at the first mistake. Names come back as the schema spells them."""
    return _Parser(text, schema).pipeline()


def _keyword(word: str) -> str:
    return rf"(?i:{word})(?![\w-])"


def _bracket_keyword(word: str) -> str:
    """Followed by `=`, the word is a field's name."""
    return rf"{_keyword(word)}(?!\s*=)"


class _Parser(Scanner):
    def __init__(self, text: str, schema: Schema) -> None:
        super().__init__(text)
        self.schema = schema

    def pipeline(self) -> list[Filter]:
        if len(self.text) > MAX_LENGTH:
            raise self.mistake(f"a pipeline may be {MAX_LENGTH} characters long at most", MAX_LENGTH)
        filters = [self.filter([])]
        while self.position < len(self.text):
            self.expect(">", "> before the next filter")
            if len(filters) == MAX_FILTERS:
                raise self.mistake(f"a pipeline may have {MAX_FILTERS} filters at most")
            filters.append(self.filter(filters))
        return filters

    def filter(self, earlier: Sequence[Filter]) -> Filter:
        start = self.position
        negated = self.negation(_keyword("not"))
        if self.take(_keyword("rank")):
            if negated:
                raise self.mistake("rank removes nothing, so it has no opposite. Try: rank NOT WORDS", start)
            return Rank(self.alternatives(depth=0))
        return replace(self.hard_filter(earlier), negated=negated)

    def negation(self, keyword: str) -> bool:
        negated = False
        while self.take(keyword):
            negated = not negated
        return negated

    def hard_filter(self, earlier: Sequence[Filter]) -> Condition | Path:
        if self.take(_keyword("has")):
            return self.has(until=">")
        if self.take(_keyword("where")):
            chosen = [each.names for each in earlier if isinstance(each, OfType) and not each.negated]
            return self.where(self.schema, likely=chosen[-1] if chosen else self.schema, until=">")
        if self.take(_keyword("type")):
            return self.types()
        if self.take(_keyword("path")):
            return self.path()
        raise self.lacks(f"a filter: {', '.join(KEYWORDS)}")

    def has(self, until: str) -> Has:
        query = self.take(rf'(?:{_PHRASE}|[^"{until}])+')
        self.refuse_open_quote('"')
        if not query:
            raise self.lacks("the words to look for")
        return Has(query)

    def where(self, types: Iterable[str], likely: Iterable[str], until: str) -> Where:
        """The field must be one of `types`. A mistake lists only those of the `likely` types."""
        field = self.name("field", fields_of(self.schema, types), fields_of(self.schema, likely))[0]
        self.expect("=", "=, the only comparison. For the opposite, write not before the filter")
        if quoted := self.take(QUOTED):
            return Where(field, unquote(quoted))
        self.refuse_open_quote("[\"']")
        value = self.expect(rf"(?:(?!\sAND\s)[^={until}])+", "a value")
        if self.sees("="):
            raise self.mistake("a value that holds = needs quotes, and each field needs its own filter")
        return Where(field, value)

    def types(self) -> OfType:
        names = {*self.type_names()}
        while self.take(","):
            names.update(self.type_names())
        return OfType(tuple(sorted(names)))

    def type_names(self) -> tuple[str, ...]:
        return self.name("type", self.schema, alphabetical(self.schema))

    def name(self, kind: str, valid: Iterable[str], listed: Sequence[str]) -> tuple[str, ...]:
        start = self.position
        token = self.take(NAME)
        if found := token and named(unquote(token), valid):
            return found
        if not token:
            self.refuse_open_quote("[\"']")
            raise self.lacks(f"a {kind}. {_choices(kind, listed)}")
        raise self.unknown(kind, unquote(token), listed, start)

    def unknown(self, kind: str, name: str, listed: Sequence[str], position: int) -> BadPipeline:
        spellings = {known.casefold(): known for known in listed}
        close = get_close_matches(name.casefold(), spellings, n=1)
        guess = f" Did you mean {spell(spellings[close[0]])}?" if close else ""
        return self.mistake(f"unknown {kind} {name!r}.{guess} {_choices(kind, listed)}", position)

    def refuse_open_quote(self, marks: str) -> None:
        if self.sees(marks):
            raise self.mistake("this quote is never closed")

    def path(self) -> Path:
        steps = [self.step(distant=False)]
        while link := self.take("//?"):
            if len(steps) == MAX_STEPS:
                raise self.mistake(f"a path may have {MAX_STEPS} steps at most")
            steps.append(self.step(distant=link == "//"))
        return Path(tuple(steps))

    def step(self, distant: bool) -> Step:
        marked = bool(self.take(r"\$"))
        types = None if self.take(r"\*") else OfType(tuple(sorted(self.type_names())))
        owners = types.names if types else self.schema
        predicates = self.brackets(owners)
        if marked:
            self.expect(r"\$", "the $ that closes the marked step")
            predicates += self.brackets(owners)
        return Step(types, tuple(predicates), marked, distant)

    def brackets(self, types: Iterable[str]) -> list[Condition]:
        predicates = []
        while self.take(r"\["):
            predicates.append(self.predicate(types))
            while self.take(f",|{_keyword('and')}"):
                predicates.append(self.predicate(types))
            self.expect(r"\]", "]")
        return predicates

    def predicate(self, types: Iterable[str]) -> Condition:
        negated = self.negation(_bracket_keyword("not"))
        if self.take(_bracket_keyword("has")):
            return replace(self.has(until=r">\]"), negated=negated)
        self.take(_bracket_keyword("where"))
        return replace(self.where(types, likely=types, until=r">,\]"), negated=negated)

    def alternatives(self, depth: int) -> Expression:
        """As in a search, things that merely stand side by side are alternatives."""
        parts = [self.conjunction(depth)]
        while self.take(f"OR{_EDGE}") or self.sees(r"[^>)]"):
            parts.append(self.conjunction(depth))
        return Sum(tuple(parts)) if len(parts) > 1 else parts[0]

    def conjunction(self, depth: int) -> Expression:
        parts = [self.operand(depth)]
        while self.take(f"AND{_EDGE}") or self.sees(f"NOT{_EDGE}"):
            parts.append(self.operand(depth))
        return Product(tuple(parts)) if len(parts) > 1 else parts[0]

    def operand(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise self.mistake(f"the words of rank may nest {MAX_NESTING} deep at most")
        if self.take(f"NOT{_EDGE}"):
            return Complement(self.operand(depth + 1))
        if self.take(r"\("):
            inner = self.alternatives(depth + 1)
            self.expect(r"\)", ")")
            return inner
        if words := self.take(_SOFT_WORDS):
            return words
        self.refuse_open_quote('"')
        raise self.lacks("the words to rank by")


def _choices(kind: str, names: Sequence[str]) -> str:
    return f"The {kind}s are: {', '.join(map(spell, names))}" if names else f"There are no {kind}s here."
