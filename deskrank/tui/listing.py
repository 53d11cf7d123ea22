"""Asks the library for what a view shows. These calls block."""

import datetime
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import nlargest

from deskrank import BadPipeline, Composition, Hit, Library, Neighbour, NotFound, Results
from deskrank.export.citations import is_paper
from deskrank.export.display import answers, members
from deskrank.export.plain_text import clipped
from deskrank.modes import RANKERS
from deskrank.tui.session import LIST_MODES, SideList, View

Answer = Hit | Composition

_SUMMARY_CHARS = 400
_OPENING_PASSAGES = 8  # which reach a paper's abstract
_LAST_OPENED = 3  # that head the empty screen
PEOPLE = ("person", "author")


@dataclass(frozen=True)
class Listing:
    view: View
    results: Results
    labels: Mapping[str, str] = field(default_factory=dict)  # by id: how a hit came into the list
    contexts: Mapping[str, str] = field(default_factory=dict)  # by id: the sentence that links to a hit
    mistake: BadPipeline | None = None
    is_provisional: bool = False  # found by words alone, and still to be refined by meaning

    @property
    def answers(self) -> tuple[Answer, ...]:
        return answers(self.results)

    def row_key(self, answer: Answer) -> str:
        """Returns a row's key. Unlike `key_of`, it tells the sections of one document apart."""
        section = answer.section if self.results.mode == "sections" and isinstance(answer, Hit) else None
        return f"{key_of(answer)}\0{section.position}" if section else key_of(answer)

    def is_best(self, answer: Answer) -> bool:
        """Returns whether this heads a ranking in which something seems to answer."""
        is_ranked = self.is_search and self.view.mode in LIST_MODES and not self.view.by_date
        is_doubted = any(note.startswith("Nothing seems to answer") for note in self.results.notes)
        return is_ranked and not is_doubted and self.results.question != "who" and answer is self.answers[0]

    def keeping(self, answer: Answer, row: int) -> "Listing":
        """Returns the listing with this hit in it. If it was missing, it takes the given row."""
        hits = self.results.hits
        if not isinstance(answer, Hit) or self.row_key(answer) in map(self.row_key, hits):
            return self
        return replace(self, results=replace(self.results, hits=(*hits[:row], answer, *hits[row:])))

    @property
    def may_have_more(self) -> bool:
        return len(self.results.hits) >= self.view.k and self.results.mode != "collection"

    @property
    def is_search(self) -> bool:
        return self.results.mode == self.view.mode


def key_of(answer: Answer) -> str:
    """Returns what an answer is known by from one list to the next."""
    return "\0".join(member.id for member in members(answer))


def fetch(library: Library, view: View, collected: Callable[[], Results], *, quick: bool = False) -> Listing:
    """With `quick`, a search that could wait for the model gives a provisional list, by words alone."""
    match view.side_list:
        case SideList("collection"):
            return Listing(view, collected())
        case SideList("similar", id):
            return Listing(view, library.similar(id, k=view.k, summary_chars=_SUMMARY_CHARS))
        case SideList("object" | "links" as kind, id):
            hit = _opening(library, id)
            if hit.type in PEOPLE:
                return Listing(view, library.about(id, k=view.k, summary_chars=_SUMMARY_CHARS))
            if kind == "object":
                return Listing(view, Results(query=hit.title, mode="links", hits=(hit,)))
            return (_paper if is_paper(hit) else _links)(library, view, hit)
        case SideList("folded" | "new" as kind, ids=ids):
            hits = tuple(
                library.summarize(id, view.query, summary_chars=_SUMMARY_CHARS) for id in ids[: view.k]
            )
            return Listing(view, Results(query=view.query, mode=kind, hits=hits, total=len(ids)))
    if not view.query.strip():
        return _recent(library, view)
    if library.is_pipeline(view.query):
        return _pipeline(library, view)
    options = view.ranking | view.order
    if (
        is_provisional := quick
        and not view.is_browsing
        and view.ranker == "default"
        and "words" in RANKERS[view.mode]
    ):
        options["ranker"] = "words"
    results = library.search(view.query, k=view.k, summary_chars=_SUMMARY_CHARS, related=True, **options)
    return Listing(view, results, is_provisional=is_provisional)


def _pipeline(library: Library, view: View) -> Listing:
    try:
        results = library.query(view.query, k=view.k, summary_chars=_SUMMARY_CHARS, profile=view.profile)
    except BadPipeline as mistake:
        return Listing(view, Results(query=view.query, mode="pipeline", hits=()), mistake=mistake)
    return Listing(view, results)


def _recent(library: Library, view: View) -> Listing:
    """Returns what was last opened, and then the newest documents and messages, but none dated ahead."""
    opened = {}
    for id in library.opened()[:_LAST_OPENED]:
        with suppress(NotFound):
            opened[id] = _opening(library, id)
    tomorrow = datetime.date.today() + datetime.timedelta(days=1)
    query = f"(type:message OR (type:document NOT type:email)) before:{tomorrow}"  # and no whole mailbox
    newest = library.search(query, ranker="words", sort="date", k=view.k, fold=view.fold).hits
    hits = (*opened.values(), *(hit for hit in newest if key_of(hit) not in opened))
    return Listing(view, Results(query="", mode="recent", hits=hits), dict.fromkeys(opened, "opened"))


def _links(library: Library, view: View, subject: Hit) -> Listing:
    """Returns each neighbour once, with all its links."""
    ways = _by_neighbour(library, subject.id)
    hits = tuple(_opening(library, other) for other in list(ways)[: view.k])
    results = Results(query=subject.title, mode="links", hits=hits, total=len(ways))
    return Listing(view, results, {id: _arrows(links) for id, links in ways.items()}, _contexts(ways))


def _paper(library: Library, view: View, paper: Hit) -> Listing:
    """Returns the paper with its authors, what cites it, what it cites, and then its other links."""
    citing, ways = library.cited_by(paper.id, k=view.k), _by_neighbour(library, paper.id)
    labels = {key_of(hit): "cites it" for hit in citing.hits}
    authors, cited, others = [], [], []
    for id, links in ways.items():
        if any(link.type == "author" for link in links):
            authors.append(Hit(id=id, type="author", path=None, title=links[0].title))
        elif any(link.type == "cites" and link.outgoing for link in links) and id not in labels:
            cited.append(id)
        elif id not in labels and not any(link.type == "cites" for link in links):
            others.append(id)
    labels |= dict.fromkeys(cited, "it cites") | {id: _arrows(ways[id]) for id in others}
    note = f"Works that cite it: {citing.total:,}. Indexed works that it cites: {len(cited):,}."
    hits = (*citing.hits, *(_opening(library, id) for id in [*cited, *others][: view.k]))
    results = Results(
        query=paper.title, mode="paper", subject=paper, hits=hits, leaders=tuple(authors), notes=(note,)
    )
    return Listing(view, results, labels, _contexts({id: ways[id] for id in (*cited, *others)}))


def _by_neighbour(library: Library, id: str) -> dict[str, list[Neighbour]]:
    """Returns an object's links by their other end. Those of the content come before menus and folders."""
    links = library.links(id)
    ways: dict[str, list[Neighbour]] = {}
    for link in sorted((*links.out, *links.in_), key=lambda link: link.type in ("template", "folder")):
        ways.setdefault(link.id, []).append(link)
    return ways


def _arrows(links: list[Neighbour]) -> str:
    return " ".join(f"{'→' if link.outgoing else '←'} {link.type}" for link in links)


def _contexts(ways: Mapping[str, list[Neighbour]]) -> dict[str, str]:
    return {id: f"“{link.context}”" for id, links in ways.items() for link in links if link.context}


def _opening(library: Library, id: str) -> Hit:
    """Returns how an object starts, which sums it up when no query found it."""
    reading = library.read(id, count=_OPENING_PASSAGES)
    telling = nlargest(1, reading.passages, key=lambda passage: min(len(passage.text), _SUMMARY_CHARS // 2))
    summary = (replace(passage, text=clipped(passage.text, _SUMMARY_CHARS)) for passage in telling)
    return replace(reading.hit, summary=tuple(summary))
