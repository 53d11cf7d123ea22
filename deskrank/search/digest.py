"""Summaries beyond one indexed hit: of a file that is not indexed, and of a topic across documents."""

import os
from dataclasses import replace

import numpy as np

from crawler import formats
from crawler.model import Document, Kind, Passage
from crawler.source import Source
from crawler.walk import file_from_stat
from deskrank.errors import CannotRead, NotFound
from deskrank.index.snapshot import Object
from deskrank.index.storage.body import Body, split_long
from deskrank.index.storage.records import Metadata, title_of
from deskrank.index.update.read_job import cause_of
from deskrank.index.update.staging import reading_limits
from deskrank.results import Excerpt, Hit, Results
from deskrank.search.ranking.chain import rank
from deskrank.search.search import Search
from deskrank.search.summaries.summarize import Subject, summaries_of
from deskrank.settings import Settings
from deskrank.text.analyzer import analyzer_for
from deskrank.text.languages import detect
from deskrank.text.query import parse
from deskrank.text.query_term import query_term
from deskrank.text.words import fold

_SAME = 0.7  # the share of its words that an earlier passage must hold to make one a repeat
_USUAL_IDF = 3.0  # the idf that every word is given where there is no index to ask


def digest(search: Search) -> Results:
    """The first k hits that still say something about the query once repeated passages are gone."""
    k, analyzer = search.request.k, analyzer_for(search.query.languages[0])
    ranking = rank(search.criteria, "default", 3 * k)
    hits = search.presenter.hits(ranking.nodes, ranking.scores)
    said: list[set[str]] = []
    kept: list[Hit] = []
    for hit in hits:
        fresh: list[tuple[Excerpt, set[str]]] = []
        for excerpt in hit.summary:
            stems = set(analyzer.stems(excerpt.text).split()) - analyzer.stop_words
            if not any(len(stems & earlier) >= _SAME * len(stems) for earlier in said):
                fresh.append((excerpt, stems))
        if len(kept) < k and any(excerpt.highlights for excerpt, _ in fresh):
            said += [stems for _, stems in fresh]
            kept.append(replace(hit, summary=tuple(excerpt for excerpt, _ in fresh)))
    return Results(
        query=search.request.query, mode="digest", hits=tuple(kept), suggestion=search.query.suggestion()
    )


def summarize_indexed(search: Search, id: str) -> Hit | None:
    """None for a file that is better read from the disk: new, edited, or with its text in its parts."""
    snapshot = search.query.snapshot
    node = snapshot.find(id)
    if node is None:
        return None
    (hit,) = search.presenter.hits(np.array([node]))
    if os.path.isfile(hit.id):
        stamps = [version.stamp for version in snapshot.store.files(hit.id) if version.published]
        if file_from_stat(hit.id, "", os.stat(hit.id)).stamp not in stamps or not snapshot.word_counts[node]:
            return None
    return hit


def summarize_file(path: str, query: str, settings: Settings, budget: int) -> Hit:
    document = _read(path, settings)
    body = Body.of(split_long(document.passages)[0])
    language = detect(body.text, settings.indexing.language)
    analyzer = analyzer_for(language)
    typed = [(text, wanted.match) for wanted in parse(query).wanted for text in wanted.text.split()]
    content_words = [word for word in typed if fold(word[0]) not in analyzer.stop_words] or typed
    stems, forms = analyzer.stems_and_forms(f"{document.title} {body.text}")
    words = [
        query_term(text, [language])._replace(prefix=fold(text) if match == "prefix" else "")
        for text, match in dict.fromkeys(content_words)
    ]
    words = [word for word in words if word.is_in(stems, forms)]
    found = Object(-1, path, title_of(document), Metadata(type=document.type, language=language), body.pack())
    (summary,) = summaries_of([Subject(found, [], words)], lambda _: _USUAL_IDF, settings.summaries, budget)
    return Hit(
        id=path,
        type=document.type,
        path=path,
        title=found.title,
        matched=tuple(word.text for word in words),
        summary=summary,
    )


def _read(path: str, settings: Settings) -> Document:
    """A file of many objects reads as one document, with a heading for each."""
    if not os.path.isfile(path):
        raise NotFound(f"{path} is not a file, nor the id of anything indexed")
    try:
        found = formats.read(Source.of_file(path, reading_limits(settings.limits)))
        documents = [item for item in found if isinstance(item, Document) and not item.shared]
    except Exception as error:
        raise CannotRead(f"cannot summarize {path}: {cause_of(error)}") from None
    if len(documents) == 1:
        return documents[0]
    return Document(
        path, passages=[p for d in documents for p in (Passage(d.title, Kind.HEADING, level=1), *d.passages)]
    )
