"""The workers' second job: stored objects in, the engine's fields out."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from crawler.model import CELL_BREAK, Kind
from deskrank.index.body import Body
from deskrank.index.records import Card
from deskrank.index.store import StoredObject
from deskrank.text.analyzer import WHOLE, Analyzer, analyzer_for
from deskrank.text.words import fold, words_of

IN_FILE = "in-file"  # the key of every object but those that files share

_LONGEST_KEY = 120
_LONGEST_NAME = 80
_MARKED = re.compile(b"[%c%c%c]" % (Kind.HEADING, Kind.TERM, Kind.ROW))
_WHOLES = re.compile(rf"{WHOLE}\S+ ")
_NUMBERING = re.compile(r"^(?:\w+ )?\w?[\d.]*\. ")
_SUBTITLE = re.compile(r" [|—–·] ")


class Entry(NamedTuple):
    stored: StoredObject
    day: int
    anchors: list[str]  # the text of links to it, the commoner ones repeated
    menus: list[int]  # its passages that are part of a template


class Analysed(NamedTuple):
    row: int
    day: int
    fields: dict[str, str]
    codes: bytes  # of the words in which to look for mentions


def key(name: str, value: str) -> str:
    """One term for a test of equality."""
    return "\x1f".join(f"{name}={value}".casefold().split())[:_LONGEST_KEY].encode(errors="replace").decode()


def field_key(name: str, value: str) -> str:
    from crawler.names import digest

    whole = f".{name}={value}".casefold()
    return key("." + name, value) if len(whole) < _LONGEST_KEY else f"#{digest(whole)}"


def name_of(stems: Iterable[str]) -> str:
    """One term for a whole heading, defined term or link text."""
    return "_".join(stems)


def path_words(path: str) -> list[str]:
    return [fold(part) for word in words_of(path) for part in re.split(r"[_.@&-]+", word)]


def analyse(entries: list[Entry]) -> Iterator[list[Analysed]]:
    yield [_analyse(*entry) for entry in entries]


def _analyse(stored: StoredObject, day: int, anchors: list[str], menus: list[int]) -> Analysed:
    card: Card = json.loads(stored.card)
    analyzer = analyzer_for(card["language"])
    body = Body.unpack(stored.body)
    path = stored.id[: card.get("path_size", 0)]
    texts = body.texts
    for index in menus:
        texts[index] = ""
    titles = [stored.title, *card.get("aliases", ())]
    file_name = os.path.basename(path) if path == stored.id else ""
    unseen = [text for text in titles if texts[:1] != [text]] + card.get("tags", []) + card.get("people", [])
    if file_name and file_name != stored.title:
        unseen.append(os.path.splitext(file_name)[0])
    labels = analyzer.terms(" ".join(unseen) + (f" {file_name}" if file_name != stored.title else ""))
    content = analyzer.terms(" ".join(texts))
    headings, terms = _headings_and_terms(body)
    if file_name:
        titles.append(os.path.splitext(file_name)[0])
    fields = {
        "body": labels.stems + content.stems,
        "forms": labels.forms + content.forms,
        "title": _stems_and_wholes(analyzer, titles),
        "headings": _stems_and_wholes(analyzer, headings),
        "terms": _stems_and_wholes(analyzer, terms),
        "anchors": _stems_and_wholes(analyzer, anchors),
        "names": " ".join(_names(analyzer, titles, headings, terms, anchors)),
        "path": " ".join(path_words(path)),
        "people": analyzer.stems(" ".join(card.get("people", ()))),
        "keys": " ".join(_keys(card, path)),
    }
    codes = content.codes if card["type"] in ("document", "message") else b""
    return Analysed(stored.row, day, {name: terms for name, terms in fields.items() if terms}, codes)


def _headings_and_terms(body: Body) -> tuple[list[str], list[str]]:
    """A table row defines what its first cell starts with, and a signature what precedes its arguments."""
    headings, terms = [], []
    for found in _MARKED.finditer(body.kinds):
        text = body.texts[found.start()]
        if found[0][0] == Kind.HEADING:
            headings.append(text)
        elif len(term := text.partition(CELL_BREAK)[0].partition("(")[0]) <= _LONGEST_NAME:
            terms.append(term)
    return headings, terms


def _stems_and_wholes(analyzer: Analyzer, texts: list[str]) -> str:
    if not texts:
        return ""
    stems, forms, _ = analyzer.terms(" ".join(texts))
    return stems + "".join(_WHOLES.findall(forms))


def _names(
    analyzer: Analyzer, titles: list[str], headings: list[str], terms: list[str], anchors: list[str]
) -> Iterator[str]:
    for mark, texts in ("t:", titles), ("h:", headings), ("d:", terms), ("a:", anchors):
        for text in set(texts):
            text = _SUBTITLE.split(_NUMBERING.sub("", text), 1)[0]
            variants = {text}
            if mark in ("d:", "a:"):
                variants.add(
                    text.rstrip().rpartition(" ")[2].rpartition(".")[2]
                    if mark == "d:" or " " not in text
                    else text
                )
            for variant in variants:
                if len(variant) <= _LONGEST_NAME:
                    yield mark + name_of(analyzer.stems(variant).split())


def _keys(card: Card, path: str) -> Iterator[str]:
    yield key("type", card["type"])
    if path:
        yield IN_FILE
    name = os.path.basename(path)
    for extension in name.split(".")[1:][-2:]:  # both of notes.txt.gz
        if name.lower().endswith((extension.lower(), extension.lower() + ".gz")):
            yield key("ext", extension)
    for tag in card.get("tags", ()):
        steps = fold(tag).split("/")
        yield from (key("tag", "/".join(steps[: n + 1])) for n in range(len(steps)))
    for field, value in card.get("fields", ()):
        yield field_key(field, value)
