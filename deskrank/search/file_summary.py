"""The summary of one file, from the index if it is fresh there, and otherwise from the disk."""

import os
from collections.abc import Callable
from pathlib import PurePath

import numpy as np

from crawler import formats
from crawler.model import Document, Kind, Passage
from crawler.names import WEB_PAGE_ENDINGS
from crawler.sections import ASIDES, TITLES, Section
from crawler.source import Source
from crawler.walk import file_from_stat
from deskrank.analysis.analyzer import Analyzer, analyzer_for
from deskrank.analysis.languages import detect, single_languages
from deskrank.analysis.words import fold
from deskrank.arrays import BoolArray, top_k
from deskrank.errors import CannotRead, NotFound
from deskrank.index.storage.body import stored_sections
from deskrank.index.storage.records import title_of
from deskrank.index.update.read import reading_limits
from deskrank.index.update.read_job import cause_of
from deskrank.present.places import place_of
from deskrank.present.summaries.answer import Question
from deskrank.present.summaries.summarize import Subject, opening_section, sections_wanted, summary_of
from deskrank.present.summaries.values import wanted_by
from deskrank.query.parser import parse
from deskrank.query.query_term import QueryTerm, query_terms
from deskrank.results import Hit
from deskrank.search.search import Search, summarizer_for
from deskrank.settings import Settings

_NO_TEXT = (*ASIDES, Kind.LINKS)
_USUAL_IDF = 3.0  # the idf that every word is given where there is no index to ask


def summarize_indexed(search: Search, id: str) -> Hit | None:
    """Summarises from the index, or returns None for a file that is new, edited, or made of parts."""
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
    sections = stored_sections(document.passages)
    text = " ".join(passage.text for section in sections for passage in section.passages)
    language = detect(text, settings.indexing.language)
    analyzer = analyzer_for(language)
    typed = dict.fromkeys(word for wanted in parse(query).wanted for word in query_terms(wanted, [language]))
    content_words = [word for word in typed if fold(word.text) not in analyzer.stop_words] or list(typed)
    stems, forms = analyzer.stems_and_forms(f"{document.title} {text}")
    words = [word for word in content_words if word.is_in(stems, forms)]
    is_web_page, title = path.lower().endswith(WEB_PAGE_ENDINGS), title_of(document)
    sections = best_first(sections, words, analyzer)
    most = sections_wanted(len(words), budget, settings.summaries)
    wanted = wanted_by(" ".join(word.text for word in typed), single_languages([language]))
    question = Question(wanted, f"{title} {PurePath(path).stem}") if wanted else None
    subject = Subject(sections[:most], analyzer, words, is_web_page=is_web_page, question=question)
    summary = summary_of(subject, lambda _: _USUAL_IDF, settings.summaries, budget, summarizer_for(settings))
    opening = opening_section(sections, summary) if sections else None
    return Hit(
        id=path,
        type=document.type,
        path=path,
        title=title,
        matched=tuple(word.text for word in words),
        summary=summary,
        section=place_of(opening, title, is_web_page=is_web_page) if opening else None,
    )


def best_first(sections: list[Section], words: list[QueryTerm], analyzer: Analyzer) -> list[Section]:
    """Orders sections by the summed idf of the words that each contains. A heading's count twice."""

    def words_in(is_wanted: Callable[[Kind], bool]) -> BoolArray:
        texts = (" ".join(p.text for p in section.passages if is_wanted(p.kind)) for section in sections)
        found = [[word.is_in(*terms) for word in words] for terms in map(analyzer.stems_and_forms, texts)]
        return np.array(found, bool).reshape(len(sections), len(words))

    in_text, in_aside = words_in(lambda kind: kind not in _NO_TEXT), words_in(lambda kind: kind in _NO_TEXT)
    in_heading = words_in(lambda kind: kind in TITLES)
    idf = np.log(1 + len(sections) / (in_text.sum(axis=0) + 0.5))
    scores = (in_text * 1.0 + in_heading + 0.01 * in_aside) @ idf
    return [sections[at] for at in top_k(scores, len(sections))]


def _read(path: str, settings: Settings) -> Document:
    """Reads a file. One of many objects reads as one document, with a heading for each."""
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
