"""Ways to finish a half-typed query."""

import re

from deskrank.index.engines.terms import KEY_SPACE
from deskrank.index.snapshot import Snapshot
from deskrank.pipeline.completion import completions as pipeline_completions
from deskrank.text.query import FIELDS
from deskrank.text.words import fold

_MOST_COMPLETIONS = 10


def completions(snapshot: Snapshot, text: str) -> list[str]:
    """Ways to finish the last word: a type, a field's name, its value, or an indexed word."""
    if (ways := pipeline_completions(text, snapshot.generation["fields"])) and " " in text.strip():
        return ways[:_MOST_COMPLETIONS]
    last = re.split(r"[\s(]", text)[-1].lstrip("+-")
    head = text[: len(text) - len(last)]
    field, colon, value = last.partition(":")
    if colon and field in ("type", "ext", "tag"):
        keys = snapshot.text.words("keys", f"{field}={_utf8(fold(value))}")
        endings = [field_term(field, key.partition("=")[2].replace(KEY_SPACE, " ")) for key, _ in keys]
    elif colon:
        names = snapshot.text.words("people", _utf8(fold(value))) if field == "author" and value else []
        endings = [field_term(field, name) for name, _ in names]
    else:
        forms = snapshot.text.words("forms", _utf8(fold(last))) if len(last) > 2 else []
        endings = [f"{name}:" for name in FIELDS if len(last) > 1 and name.startswith(last)]
        endings += [last + form[len(last) :] for form, _ in forms if form.isalpha()]
    return [head + ending for ending in endings[:_MOST_COMPLETIONS] if ending != last]


def field_term(field: str, value: str) -> str:
    """A filter as it is typed, in quotes if it needs them."""
    value = value.replace('"', " ")
    return f'{field}:"{value}"' if re.search(r"[\s()]", value) else f"{field}:{value}"


def _utf8(text: str) -> str:
    return text.encode(errors="replace").decode()
