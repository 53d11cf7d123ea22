"""What the citations among the indexed papers tell: who cites one, what is like it, and what is missing."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from crawler.citations.keys import reference_key
from crawler.model import Reference
from deskrank.arrays import IntArray, distinct, is_among, max_normalize
from deskrank.index.engines.matches import AnyOf, Boolean, Constant
from deskrank.index.engines.terms import field_key
from deskrank.index.snapshot import Object, Snapshot
from deskrank.present.link_contexts import LinkContexts
from deskrank.present.works import file_of, keys_of, linked, references_of, same_work
from deskrank.query.filters import kind_match
from deskrank.rank.context import Ranking
from deskrank.results import Hit, Neighbour, Place, Results
from deskrank.search.search import Search

_SENTENCES = 3  # of each citing document
_TOPIC_PAPERS = 100  # whose references count, if words name a topic
_CITING_SHOWN = 8


def cited_by(search: Search, id: str) -> Results:
    """Returns what cites a work, the most authoritative first, with the sentences that do."""
    snapshot = search.query.snapshot
    node = snapshot.node(id)
    (cited,), work = snapshot.objects([node]), same_work(snapshot, node)
    sources = np.concatenate(
        [linked(snapshot, work, link, outgoing=False) for link in ("cites", "reference")]
    )
    nodes = distinct(np.array([_file_or_self(snapshot, source) for source in sources.tolist()], int))
    best = Ranking(nodes, snapshot.global_rank[nodes]).best(search.request.k)
    contexts, hits = LinkContexts(snapshot), []
    for hit, source in zip(search.presenter.hits(best.nodes), snapshot.objects(best.nodes), strict=True):
        said = tuple(islice(contexts.of(source, cited, "cites"), _SENTENCES))
        places = [
            Place(position=s.position, line=s.line, page=s.page, anchor=s.anchor, label=s.label) for s in said
        ]
        hits.append(replace(hit, summary=said, section=next(iter(places), hit.section)))
    return Results(query=cited.title, mode="cited-by", hits=tuple(hits), total=len(nodes))


def _file_or_self(snapshot: Snapshot, node: int) -> int:
    file = file_of(snapshot, node)
    return node if file is None else file


def by_shared_references(snapshot: Snapshot, work: list[Object]) -> Ranking:
    """Returns the papers that cite what this work cites: bibliographic coupling (Kessler 1963).

    A shared reference counts by its idf, whether or not the cited work is indexed.
    """
    terms = {field_key("cites", reference_key(one)) for found in work for one in references_of(found)}
    listed = [
        Constant(AnyOf("keys", [one]), snapshot.idf(snapshot.doc_freq("keys", one))) for one in sorted(terms)
    ]
    scores = np.zeros(snapshot.graph.size)
    if listed:
        nodes, shared = snapshot.search(Boolean(listed))
        scores[nodes] = shared
    # Entries, and LaTeX's citations by key, have links but no reference lists.
    by_links = np.zeros(snapshot.graph.size)
    for cited in distinct(linked(snapshot, [found.node for found in work], "cites", outgoing=True)).tolist():
        citing = linked(snapshot, [cited], "cites", outgoing=False)
        by_links[citing] += snapshot.idf(len(citing))
    scores = np.maximum(scores, by_links)
    nodes = np.flatnonzero(scores)
    return Ranking(nodes, np.sqrt(max_normalize(scores[nodes])))


def missing(search: Search) -> Results:
    """Returns the works that the query's papers cite most, and of which no file is indexed."""
    snapshot, context = search.query.snapshot, search.context
    nodes, _ = snapshot.search(Boolean(must=[kind_match("paper"), kind_match("document"), *context.scope]))
    if search.query.words:
        ranked = search.rank(context, 10 * _TOPIC_PAPERS).nodes
        ranked = ranked[is_among(ranked, nodes)]
        nodes = ranked[search.query.term_matrix(ranked).any(axis=1)][:_TOPIC_PAPERS]
    # Copies of one paper, and its source beside its PDF, cite only once.
    papers = list(
        {min(keys_of(paper), default=paper.id): paper for paper in snapshot.objects(nodes)}.values()
    )
    known = _known_works(snapshot, nodes)
    citing: dict[str | int, dict[int, Reference]] = {}  # by the work's entry, or else its key
    for at, paper in enumerate(papers):
        for reference in references_of(paper):
            found = next(filter(None, map(known.get, map(str.casefold, reference.keys))), None)
            if found and found.metadata["type"] == "paper":
                citing.setdefault(found.node, {})[at] = reference
            elif not found and reference.title and reference.year:
                citing.setdefault(reference_key(reference), {})[at] = reference
    hits = []
    for work in sorted(citing, key=lambda work: -len(citing[work]))[: search.request.k]:
        if isinstance(work, int):
            (hit,) = search.presenter.hits(np.array([work]))
        else:
            hit = _absent_work(work, list(citing[work].values()))
        shown = (papers[at] for at in islice(citing[work], _CITING_SHOWN))
        by = [
            Neighbour(id=p.id, type="cites", title=p.title, object_type="document", outgoing=False)
            for p in shown
        ]
        count = len(citing[work])
        hits.append(
            replace(hit, score=count, neighbours=tuple(by), fields=(("cited by", str(count)), *hit.fields))
        )
    notes = () if papers else ("No indexed file that matches is a paper with a reference list.",)
    return Results(query=search.request.query, mode="missing", hits=tuple(hits), notes=notes)


def _known_works(snapshot: Snapshot, papers: IntArray) -> dict[str, Object]:
    """Returns by key the papers and all that they cite. A file takes the keys of its entries."""
    works = snapshot.objects(distinct(np.append(papers, linked(snapshot, papers, "cites", outgoing=True))))
    known: dict[str, Object] = {}
    for work in sorted(works, key=lambda work: work.metadata["type"] != "paper"):
        entries = snapshot.objects(linked(snapshot, [work.node], "file", outgoing=False))
        known |= {key: work for one in (work, *entries) for key in keys_of(one)}
    return known


def _absent_work(key: str, references: list[Reference]) -> Hit:
    """Describes a work as most of the references to it do."""
    readings = Counter((one.title, one.surname, one.year, one.has_co_authors) for one in references)
    ((title, surname, year, has_co_authors), _), *_ = readings.most_common(1)
    dois = (key.removeprefix("doi:") for one in references for key in one.keys if key.startswith("doi:"))
    authors = [surname, "others"] if has_co_authors else [surname]  # as BibTeX has it
    fields = [*(("author", name) for name in authors), ("year", year), ("doi", next(dois, ""))]
    described = tuple(field for field in fields if field[1])
    return Hit(id=key, type="paper", path=None, title=title, date=year, fields=described, is_paper=True)
