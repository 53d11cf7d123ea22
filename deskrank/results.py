"""What `Library` answers with. Later releases may add fields, so make these by keyword, if at all."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Excerpt:
    """A stretch of a document's own words, and where it is."""

    text: str
    highlights: tuple[tuple[int, int], ...] = ()  # character offsets into `text`
    values: tuple[tuple[int, int], ...] = ()  # likewise: the amount, date or number that was asked for
    kind: str = "prose"  # or heading, term, code, row, links, boilerplate, quote
    heading: str = ""  # that it stands under, unless the same summary has it as an excerpt
    position: int = 0  # its passage's number, for `Library.read`
    line: int | None = None
    page: int | None = None
    anchor: str | None = None  # a URL fragment
    depth: int = 0  # in the thesis's composed pages: how far below the root of its page's spanning tree
    label: str | None = None  # as a `Place` has
    note: str = field(default="", compare=False)  # the user's own, on a collected passage


@dataclass(frozen=True, kw_only=True)
class Place:
    """A section of a document, and where it starts."""

    heading: str = ""  # the headings that it stands under, as in "Tuning › Checkpoints"
    position: int = 0  # a passage's number, for `Library.read`
    line: int | None = None
    page: int | None = None
    anchor: str | None = None  # a URL fragment
    label: str | None = None  # what the document itself calls the place: a printed page number, or a time


@dataclass(frozen=True, kw_only=True)
class Neighbour:
    id: str
    type: str  # of the link
    title: str
    object_type: str
    outgoing: bool
    context: str = ""  # the sentence that makes a citation or a mention, where `Library.links` gives it


@dataclass(frozen=True, kw_only=True)
class Hit:
    id: str
    type: str
    path: str | None  # None for an object that files share
    title: str
    score: float = 0.0
    matched: tuple[str, ...] = ()  # the query's words that the object itself holds
    summary: tuple[Excerpt, ...] = ()
    date: str | None = None  # 2024-03-05, or 2024-03 or 2024 if no more is known
    offline: bool = False
    fields: tuple[tuple[str, str], ...] = ()
    neighbours: tuple[Neighbour, ...] = ()  # the first few, for an object that is shown as a card
    section: Place | None = None  # its best place, where it opens; None if it has no text
    by_meaning: bool = False  # found by its meaning, and by none of the query's words
    by_links: bool = False  # reached by links alone, and by none of the query's words
    copies: tuple[str, ...] = ()  # the ids of the identical files that were folded into it
    thread: tuple[str, ...] = ()  # and of the other messages of its thread
    stale: bool = False  # its file has changed or gone since it was read
    adds: tuple[str, ...] = ()  # in a composed page: the words or the name that only this member brings
    is_paper: bool = False  # a bibliography's entry, or a document that is a paper
    entry: str | None = None  # the id of the entry that describes this file, whose metadata it then has


@dataclass(frozen=True, kw_only=True)
class Edge:
    source: str
    target: str
    type: str
    flow: float | None = None  # in an explanation, which runs the way that authority does
    backward: bool = False  # the authority runs against the link
    context: str = ""  # in a composed page or a connection: the sentence or message behind it


@dataclass(frozen=True, kw_only=True)
class Composition:
    """A composed page or a tree. The links join the members, and the first member is the root."""

    score: float
    members: tuple[Hit, ...]
    links: tuple[Edge, ...]
    comparison: bool = False  # Its two members stand side by side, each for one thing that the query names.


@dataclass(frozen=True, kw_only=True)
class Reformulation:
    """What feedback made of a query."""

    words: Mapping[str, float]  # added, with their weights
    rates: Mapping[str, tuple[tuple[float, float], tuple[float, float]]]  # link type: before, after
    distance: float  # XLDTM from the first ten without feedback: from 0 for the same list, up to 2


@dataclass(frozen=True, kw_only=True)
class Results:
    query: str
    mode: str  # a search's mode, or "pipeline", "digest", "rank", "similar", "cited-by", "missing"
    hits: tuple[Hit | Composition, ...]
    total: int | None = None  # of a pipeline, or of all that cite a paper
    plan: str | None = None  # of a pipeline
    suggestion: str | None = None  # the query with its spelling mended
    literal: str | None = None  # the query with the times that were guessed in it put in quotes
    notes: tuple[str, ...] = ()
    reformulation: Reformulation | None = None
    leaders: tuple[Hit, ...] = ()  # the leading authors, people, tags and venues for the query
    composed: Composition | None = None  # in mode pages: a composed page that is clearly the best answer
    refinements: tuple[str, ...] = ()  # words and phrases that feedback offers to narrow the query
    subject: Hit | None = None  # of a page about a person, paper or tag
    question: str = ""  # "who" if `leaders` are the answer, or "connection" if trees are


@dataclass(frozen=True, kw_only=True)
class Links:
    out: tuple[Neighbour, ...]
    in_: tuple[Neighbour, ...]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    hit: Hit
    ranker: str
    sentence: str
    edges: tuple[Edge, ...]  # the strongest first
    titles: Mapping[str, str]  # by id, for both ends of every edge
    sources: tuple[str, ...] = ()  # the ids among them that hold the query's words
    shares: Mapping[str, float] = field(default_factory=dict)  # of what raises its score; they sum to 1
    parts: Mapping[str, float] = field(default_factory=dict)  # by cause; they sum to the hit's score


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A window on one object's passages."""

    hit: Hit
    passages: tuple[Excerpt, ...]
    count: int  # of all its passages
    places: tuple[Place, ...] = ()  # its best sections for the query, best first
    match_count: int = 0  # of all the sections that hold the query's words


@dataclass(frozen=True, kw_only=True)
class Facets:
    """How a query's matches divide. Each key is a term that narrows the query to them."""

    types: Mapping[str, int] = field(default_factory=dict)
    folders: Mapping[str, int] = field(default_factory=dict)  # each counts all that is below it
    kinds: Mapping[str, int] = field(default_factory=dict)  # of file
    years: Mapping[str, int] = field(default_factory=dict)
    months: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    labels: tuple[str, str]
    results: tuple[Results, Results]
    content: float  # how unlike the answers are, from 0 to 1
    footrule: float  # XLDTM: that, plus up to 1 for their order
    kendall: float


@dataclass(frozen=True, kw_only=True)
class ProfileInfo:
    name: str
    description: str
    shipped: bool
    damping: float
    flow_weight: float
    global_weight: float
    specificity_weight: float
    rates: Mapping[str, tuple[float, float]]  # by link type: forward, backward
    weights: Mapping[str, float] = field(default_factory=dict)  # by feature, where they are its own


@dataclass(frozen=True, kw_only=True)
class Status:
    index: str
    settings: str
    engine: str
    folders: tuple[str, ...]
    files: int
    offline: int
    objects: Mapping[str, int]  # by type
    links: Mapping[str, int]  # by type
    skipped: Mapping[str, int]  # by cause
    size: int  # bytes
    updated: str | None = None  # the ISO time of the last update
    pending: Mapping[str, int] = field(
        default_factory=dict
    )  # what waits for "meaning" or "ocr", if that is on
    seconds_left: float | None = None  # until nothing is pending, once that has been measured
    model: str = ""  # what search by meaning uses, or would download
    suggested_model: str = ""  # what to download instead, if that model cannot read many of the documents


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Why a file is or is not searchable."""

    path: str
    searchable: bool  # by its text
    reason: str


@dataclass(frozen=True, kw_only=True)
class SavedSearch:
    name: str
    query: str
    options: Mapping[str, Any]  # keywords of `Library.search`
    last_run: str  # the ISO time at which it was last run, or saved
