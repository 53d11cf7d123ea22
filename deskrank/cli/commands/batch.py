"""`batch`: requests and replies in JSON, for programs."""

import json
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from deskrank import BadRequest, Library
from deskrank.cli.subcommand import index_option, subcommand
from deskrank.cli.terminal import describe
from deskrank.export import replies


class _Operation(NamedTuple):
    method: Callable[..., Any]
    reply: Callable[[Any], replies.Reply]
    required: tuple[str, ...]  # in the order of the method's parameters
    optional: tuple[str, ...] = ()


_FEEDBACK = ("relevant", "irrelevant", "without")
_SWITCHES = ("fold", "related", "new", "fixed", "ignore_case")
_OPERATIONS = {
    "search": _Operation(
        Library.search,
        replies.results,
        ("query",),
        (
            "mode",
            "ranker",
            "profile",
            "k",
            "summary_chars",
            "sort",
            "fold",
            "related",
            "feedback",
            *_FEEDBACK,
        ),
    ),
    "grep": _Operation(
        Library.grep, replies.results, ("pattern",), ("filters", "fixed", "ignore_case", "k", "max_count")
    ),
    "summarize": _Operation(Library.summarize, replies.summary, ("id", "query"), ("summary_chars",)),
    "explain": _Operation(
        Library.explain,
        replies.explanation,
        ("query", "id"),
        ("mode", "ranker", "profile", "feedback", *_FEEDBACK),
    ),
    "links": _Operation(Library.links, replies.links, ("id",)),
    "similar": _Operation(Library.similar, replies.results, ("id",), ("k", "summary_chars")),
    "about": _Operation(Library.about, replies.results, ("query",), ("k", "summary_chars")),
    "cited-by": _Operation(Library.cited_by, replies.results, ("id",), ("k",)),
    "missing": _Operation(Library.missing, replies.results, (), ("query", "k")),
    "query": _Operation(
        Library.query, replies.results, ("query",), ("k", "summary_chars", "profile", "method")
    ),
    "saved": _Operation(Library.run_saved, replies.results, ("name",), ("new", "k", "summary_chars", "fold")),
    "collection": _Operation(Library.collection, replies.results, ("name",)),
}
# The other fields are text.
_KINDS = {
    **dict.fromkeys(("k", "summary_chars", "max_count"), int),
    **dict.fromkeys(_FEEDBACK, list),
    **dict.fromkeys(_SWITCHES, bool),
}
_KIND_NAMES = {int: "a whole number", list: "a list of texts", bool: "true or false", str: "text"}


@subcommand("batch < requests.jsonl")
def batch() -> None:
    """Answer JSON requests, one on each line."""
    with Library(index_option()) as library:
        for line in sys.stdin.buffer:
            try:
                reply = _answer(library, _request(line))
            except Exception as error:
                reply = {"error": describe(error)}
            sys.stdout.write(replies.encode(reply) + "\n")
            sys.stdout.flush()


def _request(line: bytes) -> dict[str, Any]:
    """Parses a request. A field that is null counts as left out."""
    try:
        request = json.loads(line.decode("utf-8-sig", "surrogateescape"))
    except (ValueError, RecursionError) as error:
        raise BadRequest(f"the line is not JSON: {error}") from None
    if not isinstance(request, dict):
        raise BadRequest('a request is a JSON object, such as {"op": "search", "query": "kestrel"}')
    return {field: value for field, value in request.items() if value is not None}


def _answer(library: Library, request: dict[str, Any]) -> replies.Reply:
    name = request.pop("op", None)
    if not isinstance(name, str) or name not in _OPERATIONS:
        raise BadRequest(f"unknown op {name!r}. Choose from: {', '.join(_OPERATIONS)}")
    method, reply, required, optional = _OPERATIONS[name]
    for field, value in request.items():
        if field not in required and field not in optional:
            raise BadRequest(
                f"{name} has no field {field!r}. Its fields are: {', '.join(required + optional)}"
            )
        if type(value) is not (kind := _KINDS.get(field, str)):
            raise BadRequest(f"{field} must be {_KIND_NAMES[kind]}, not {value!r:.60}")
    if missing := [field for field in required if field not in request]:
        raise BadRequest(f"{name} needs the field {missing[0]!r}")
    arguments = [request.pop(field) for field in required]
    return reply(method(library, *arguments, **request))
