"""Answers as JSON. Scripts rely on every key here, so one may be added but never changed or removed."""

import json
from dataclasses import asdict
from typing import Any

from deskrank.reports import CheckReport, IndexReport, ServiceStatus
from deskrank.results import (
    Comparison,
    Composition,
    Edge,
    Excerpt,
    Explanation,
    Hit,
    Links,
    Neighbour,
    Place,
    ProfileInfo,
    Reading,
    Reformulation,
    Results,
    SavedSearch,
    Status,
    Verdict,
)

Reply = dict[str, Any]


def encode(reply: Reply, indent: int | None = None) -> str:
    """Encodes a reply in ASCII, so that a file name that is not UTF-8 survives any stream."""
    return json.dumps(reply, indent=indent, check_circular=False)


def results(found: Results) -> Reply:
    return {"hits": list(map(answer, found.hits))} | _known(
        subject=found.subject and hit(found.subject),
        question=found.question or None,
        total=found.total,
        suggestion=found.suggestion,
        notes=found.notes or None,
        feedback=found.reformulation and _feedback(found.reformulation),
        leaders=list(map(hit, found.leaders)) or None,
        composed=found.composed and answer(found.composed),
        refinements=found.refinements or None,
    )


def answer(found: Hit | Composition) -> Reply:
    if isinstance(found, Hit):
        return hit(found)
    return {
        "score": found.score,
        "members": list(map(hit, found.members)),
        "links": list(map(_edge, found.links)),
    } | _known(comparison=found.comparison or None)


def hit(found: Hit) -> Reply:
    reply: Reply = {
        "id": found.id,
        "type": found.type,
        "path": found.path,
        "title": found.title,
        "score": found.score,
        "matched": found.matched,
        "summary": list(map(_passage, found.summary)),
    }
    if found.date:
        reply["date"] = found.date
    if found.offline:
        reply["offline"] = True
    if found.fields:
        reply["fields"] = found.fields
    if found.section:
        reply["section"] = _place(found.section)
    marks = "by_meaning", "by_links", "copies", "thread", "stale", "adds", "is_paper", "entry"
    return reply | {name: value for name in marks if (value := getattr(found, name))}


def _place(place: Place) -> Reply:
    return _known(**vars(place))


def summary(found: Hit) -> Reply:
    return {"summary": list(map(_passage, found.summary))}


def reading(found: Reading) -> Reply:
    return {
        "hit": hit(found.hit),
        "passages": list(map(_passage, found.passages)),
        "count": found.count,
        "places": list(map(_place, found.places)),
        "match_count": found.match_count,
    }


def explanation(found: Explanation) -> Reply:
    return {
        "edges": list(map(_edge, found.edges)),
        "sentence": found.sentence,
        "shares": dict(found.shares),
        "parts": dict(found.parts),
    }


def links(found: Links) -> Reply:
    return {"out": list(map(_neighbour, found.out)), "in": list(map(_neighbour, found.in_))}


def comparison(found: Comparison) -> Reply:
    return {
        "lists": [
            {"label": label, **results(side)} for label, side in zip(found.labels, found.results, strict=True)
        ],
        "content": found.content,
        "footrule": found.footrule,
        "kendall": found.kendall,
    }


def saved_searches(found: list[SavedSearch]) -> Reply:
    return {"saved": list(map(record, found))}


def collections(sizes: dict[str, int]) -> Reply:
    return {"collections": [{"name": name, "size": size} for name, size in sizes.items()]}


def record(
    found: IndexReport | Status | Verdict | ProfileInfo | SavedSearch | CheckReport | ServiceStatus,
) -> Reply:
    """Returns the reply of a type whose public fields are its keys."""
    return asdict(found)


def _passage(excerpt: Excerpt) -> Reply:
    reply: Reply = {
        "text": excerpt.text,
        "highlights": excerpt.highlights,
        "kind": excerpt.kind,
        "position": excerpt.position,
    }
    if excerpt.values:
        reply["values"] = excerpt.values
    if excerpt.note:
        reply["note"] = excerpt.note
    if excerpt.heading:
        reply["heading"] = excerpt.heading
    if excerpt.depth:
        reply["depth"] = excerpt.depth
    if excerpt.line:
        reply["line"] = excerpt.line
    if excerpt.page:
        reply["page"] = excerpt.page
    if excerpt.label:
        reply["label"] = excerpt.label
    if excerpt.anchor:
        reply["anchor"] = excerpt.anchor
    return reply


def _edge(edge: Edge) -> Reply:
    return {"from": edge.source, "to": edge.target, "type": edge.type} | _known(
        flow=edge.flow, backward=edge.backward or None, context=edge.context or None
    )


def _neighbour(neighbour: Neighbour) -> Reply:
    return {"id": neighbour.id, "type": neighbour.type, "title": neighbour.title} | _known(
        context=neighbour.context or None
    )


def _feedback(changes: Reformulation) -> Reply:
    rates = {link: {"before": before, "after": after} for link, (before, after) in changes.rates.items()}
    return {"words": dict(changes.words), "rates": rates, "distance": changes.distance}


def _known(**values: object) -> Reply:
    return {key: value for key, value in values.items() if value is not None}
