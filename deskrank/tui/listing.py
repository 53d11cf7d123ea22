"""Asks the library for what a view shows. These calls block."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from heapq import nlargest

from deskrank import BadPipeline, Composition, Hit, Library, Results
from deskrank.export.display import answers, clipped, members
from deskrank.modes import RANKERS
from deskrank.tui.session import SideList, View

Answer = Hit | Composition

_SUMMARY_CHARS = 400
_OPENING_PASSAGES = 3


@dataclass(frozen=True)
class Listing:
    view: View
    results: Results
    labels: Mapping[str, str] = field(default_factory=dict)  # by id: how a hit is linked
    mistake: BadPipeline | None = None
    is_provisional: bool = False  # found by words alone, and still to be refined by meaning

    @property
    def answers(self) -> tuple[Answer, ...]:
        return answers(self.results)

    def row_key(self, answer: Answer) -> str:
        """Returns a row's key. Unlike `key_of`, it tells the sections of one document apart."""
        section = answer.section if self.results.mode == "sections" and isinstance(answer, Hit) else None
        return f"{key_of(answer)}\0{section.position}" if section else key_of(answer)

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
        case SideList("object", id):
            hit = _opening(library, id)
            return Listing(view, Results(query=hit.title, mode="links", hits=(hit,)))
        case SideList("links", id, title):
            return _links(library, view, id, title)
        case SideList("folded" | "new" as kind, ids=ids):
            hits = tuple(
                library.summarize(id, view.query, summary_chars=_SUMMARY_CHARS) for id in ids[: view.k]
            )
            return Listing(view, Results(query=view.query, mode=kind, hits=hits, total=len(ids)))
    if not view.query.strip():
        return Listing(view, Results(query="", mode=view.mode, hits=()))
    if library.is_pipeline(view.query):
        return _pipeline(library, view)
    options = view.ranking | view.order
    if is_provisional := quick and view.ranker == "default" and "words" in RANKERS[view.mode]:
        options["ranker"] = "words"
    results = library.search(view.query, k=view.k, summary_chars=_SUMMARY_CHARS, related=True, **options)
    return Listing(view, results, is_provisional=is_provisional)


def _pipeline(library: Library, view: View) -> Listing:
    try:
        results = library.query(view.query, k=view.k, summary_chars=_SUMMARY_CHARS, profile=view.profile)
    except BadPipeline as mistake:
        return Listing(view, Results(query=view.query, mode="pipeline", hits=()), mistake=mistake)
    return Listing(view, results)


def _links(library: Library, view: View, id: str, title: str) -> Listing:
    """Returns each neighbour once, with all its links. Those of the content come before menus and folders."""
    links = library.links(id)
    ways: dict[str, list[str]] = {}
    for link in sorted((*links.out, *links.in_), key=lambda link: link.type in ("template", "folder")):
        ways.setdefault(link.id, []).append(f"{'→' if link.outgoing else '←'} {link.type}")
    hits = tuple(_opening(library, other) for other in list(ways)[: view.k])
    results = Results(query=title, mode="links", hits=hits, total=len(ways))
    return Listing(view, results, {other: " ".join(labels) for other, labels in ways.items()})


def _opening(library: Library, id: str) -> Hit:
    """Returns how an object starts, which sums it up when no query found it."""
    reading = library.read(id, count=_OPENING_PASSAGES)
    longest = nlargest(1, reading.passages, key=lambda passage: len(passage.text))
    summary = (replace(passage, text=clipped(passage.text, _SUMMARY_CHARS)) for passage in longest)
    return replace(reading.hit, summary=tuple(summary))
