"""The fields that filter: what each matches in one index, and why it may match nothing."""

import datetime
import os
import re

import numpy as np

from deskrank.analysis.words import fold, words_of
from deskrank.arrays import distinct
from deskrank.index.engines.matches import NOTHING, AnyOf, Boolean, Days, Match, Term
from deskrank.index.engines.terms import JOINED, KEY_SPACE, key, path_words, place_key
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index_folder import absolute
from deskrank.query.file_kinds import KINDS, kind_named
from deskrank.query.parser import Field, field_term
from deskrank.query.query_term import phrase_stems
from deskrank.query.times import Period, date_named
from deskrank.query.vocabulary import nearest

_CAUSES = {
    "after": "nothing indexed is dated on or after that day",
    "before": "nothing indexed is dated before that day",
    "date": "nothing indexed is dated then",
    "year": "nothing indexed is dated then",
    "author": "no indexed author or sender has that name",
    "from": "no indexed mail has a sender with that in the name or address",
    "to": "no indexed mail has a recipient with that in the name or address",
    "cc": "no indexed mail has anyone in Cc with that in the name or address",
    "has": "nothing indexed has an attachment",
    "path": "no indexed path holds those whole words, in that order",
    "tag": "nothing indexed has that tag",
    "ext": "no indexed file has that extension",
    "type": "nothing indexed is of that type, or that kind of file",
}


def filter_match(snapshot: Snapshot, field: Field) -> Match:
    name, value = field
    match name:
        case "after" | "before" | "date" | "year":
            date = date_named(value, datetime.date.today())
            assert date, "the parser has read it"
            days = days_of(Period.of(date))
            return {"after": Days(days.first), "before": Days(1, days.first - 1)}.get(name, days)
        case "author":
            names = (
                phrase_stems(word, snapshot.generation["languages"]) for word in re.findall(r"\w+", value)
            )
            by_name = Boolean(must=[Boolean([Term("people", run) for run in runs]) for runs in names])
            return Boolean([by_name, _under_other_names(snapshot, value, "author", "from")])
        case "from" | "to" if "@" not in value:
            by_key = _any_key([key(name, person) for person in people_matching(snapshot, name, value)])
            return Boolean([by_key, _under_other_names(snapshot, value, name)])
        case "from" | "to" | "cc":
            return _any_key([key(name, person) for person in people_matching(snapshot, name, value)])
        case "has":
            return _any_key([key(name, value)])
        case "in":
            return _any_key(list(map(place_key, _places(value))))
        case "path":
            words = path_words(os.path.expanduser(value))
            return Term("path", tuple(words)) if words else NOTHING
        case "tag":
            return _any_key([key(name, fold(value).lstrip("#"))])
        case "type":
            return Boolean([kind_match(one) for one in _listed(value)])
        case _:
            return Boolean([_extension_match(one) for one in _listed(value)])


def title_match(snapshot: Snapshot, text: str) -> Match:
    """Matches the objects whose titles have all these words, in any order."""
    runs = phrase_stems(text, snapshot.generation["languages"])
    return Boolean([Boolean(must=[Term("title", (stem,)) for stem in run]) for run in runs])


def _under_other_names(snapshot: Snapshot, name: str, *links: str) -> Match:
    """Matches what is linked so to the people who have this name among several."""
    joined, _ = snapshot.search(Boolean(must=[title_match(snapshot, name), _any_key([JOINED])]))
    words, graph = set(map(fold, words_of(name))), snapshot.graph

    def is_named(person: Object) -> bool:
        """A word of one address, such as an employer's name, says nothing of mail from another."""
        names = (title.partition(" <")[0] for title in (person.title, *person.metadata.get("aliases", ())))
        return any("@" not in one and words <= set(map(fold, words_of(one))) for one in names)

    arcs, _ = graph.arcs_from(np.array([one.node for one in snapshot.objects(joined) if is_named(one)], int))
    arcs = arcs[graph.kinds_of(*links)[graph.kinds[arcs]]]
    return snapshot.among(distinct(graph.targets[arcs])) if len(arcs) else NOTHING


def days_of(period: Period) -> Days:
    return Days(period.first.toordinal(), period.last.toordinal())


def kind_match(name: str) -> Match:
    """Matches objects of the type with this name, and files of that kind or with that extension."""
    kind = kind_named(name)
    types = [name, "message"] if kind == "email" else [name]
    extensions = KINDS[kind] if kind else [name]
    return _any_key([*(key("type", one) for one in types), *(key("ext", one) for one in extensions)])


def names_an_object_type(snapshot: Snapshot, field: Field) -> bool:
    """Returns whether the field asks for a type of object, rather than only for a kind of file."""
    names = snapshot.graph.type_names
    types = {key("type", name) for name in (*names, *["author"] * ("person" in names))}
    return field.name == "type" and any(key("type", one) in types for one in _listed(field.value))


def values_of(snapshot: Snapshot, name: str, start: str = "") -> list[str]:
    """Returns the values of `type`, `ext` or `tag` that match something, the commonest first."""
    keys = (found for found, _ in snapshot.text.words("keys", key(name, start)))
    values = list(map(_value_of, snapshot.live("keys", keys)))
    if name == "type":
        values += [kind for kind in KINDS if kind.startswith(start) and snapshot.text.count(kind_match(kind))]
    return list(dict.fromkeys(values))


def people_matching(snapshot: Snapshot, role: str, text: str) -> list[str]:
    """Returns the senders or recipients whose name and address contain each of the text's words."""
    words = list(map(fold, words_of(text)))
    people = {found: _value_of(found) for found, _ in snapshot.text.words("keys", key(role, ""))}
    keys = (found for found, person in people.items() if all(word in person for word in words))
    return [people[found] for found in snapshot.live("keys", keys)]


def _value_of(term: str) -> str:
    return term.partition("=")[2].replace(KEY_SPACE, " ")


def hint(snapshot: Snapshot, field: Field) -> str:
    """Returns why a filter matches nothing, and what may have been meant."""
    name, value = field
    cause = _why_not_in(_places(value)[0]) if name == "in" else _CAUSES[name]
    note = f"{field_term(name, value)} matches nothing: {cause}."
    if name in ("type", "ext", "tag"):
        if near := nearest(fold(value), values_of(snapshot, name)):
            return f"{note} Did you mean {field_term(name, near[0])}?"
        if name == "ext" and kind_named(value):
            return f"{note} For the kind of file, use {field_term('type', value)}."
    return note


def _why_not_in(path: str) -> str:
    if os.path.exists(path):
        return f"nothing at {path} is indexed. `deskrank why PATH` gives the reason"
    return f"there is no {path}. Give the whole path, or use path: for a folder's name"


def _places(path: str) -> list[str]:
    """Returns the path as it is written, and with its links resolved, since either may be the indexed one."""
    return [absolute(path), os.path.realpath(absolute(path))]


def _listed(value: str) -> list[str]:
    return [one.lstrip("*.") for one in value.split(",")]


def _extension_match(extension: str) -> Match:
    return Boolean(must=[_any_key([key("ext", ending)]) for ending in extension.split(".")])


def _any_key(keys: list[str]) -> Match:
    return AnyOf("keys", keys)
