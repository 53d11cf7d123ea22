"""Generated graphs with the schema of DBLP (Varadarajan 2009, figures 4 and 5)."""

from collections.abc import Callable

import numpy as np

from deskrank.arrays import IntArray
from deskrank.graph.rates import Profile, Rate
from deskrank.graph.typed import Graph

TYPES = ("paper", "author", "year", "venue")
LINKS = ("cites", "author", "year", "venue")
EXPERT = Profile(
    "expert",
    damping=0.85,
    rates={"cites": Rate(0.7, 0), "author": Rate(0.2, 0.2), "year": Rate(0.1, 0.3), "venue": Rate(0.3, 0.3)},
)


def bibliography_graph(nodes: int, links: int, seed: int) -> Graph:
    """Exactly this many nodes and links, with citations and authorship that follow a power law.

    Papers come first, oldest first, and cite only older ones. A paper links to its authors and to a
    year, which is one meeting of a venue and links to it.
    """
    rng = np.random.default_rng(seed)
    years, venues, authors = max(nodes // 100, 1), max(nodes // 2000, 1), int(0.4 * nodes)
    papers = nodes - authors - years - venues
    spare = links - papers - years
    if papers < 2 or not authors <= spare <= papers * papers // 8:
        raise ValueError(f"{nodes} nodes cannot have {links} links: ask for a few links a node")
    first_year, first_venue = papers + authors, papers + authors + years
    bylines = max(authors, min(5 * papers // 2, spare // 2))

    def cite(count: int) -> tuple[IntArray, IntArray]:
        citing = rng.integers(1, papers, count)
        return citing, (citing * rng.random(count) ** 3).astype(int)

    def write(count: int) -> tuple[IntArray, IntArray]:
        return rng.integers(papers, size=count), papers + (authors * rng.random(count) ** 2).astype(int)

    debuts = rng.integers(papers, size=authors) * nodes + np.arange(papers, first_year)
    codes = [
        _distinct(np.empty(0, int), cite, spare - bylines, nodes),
        _distinct(debuts, write, bylines, nodes),
        np.arange(papers) * nodes + first_year + np.arange(papers) * years // papers,
        np.arange(first_year, first_venue) * nodes + first_venue + np.arange(years) % venues,
    ]
    sources, targets = np.divmod(np.concatenate(codes), nodes)
    types = np.repeat(np.arange(len(TYPES)), [papers, authors, years, venues])
    link_types = np.repeat(np.arange(len(LINKS)), [len(part) for part in codes])
    return Graph.from_links(TYPES, types, LINKS, sources, targets, link_types)


def _distinct(
    codes: IntArray, draw: Callable[[int], tuple[IntArray, IntArray]], count: int, nodes: int
) -> IntArray:
    """Links as source × nodes + target, drawn until `count` of them differ."""
    while len(codes) < count:
        sources, targets = draw(count - len(codes))
        codes = np.sort(np.concatenate([codes, sources * nodes + targets]), kind="stable")
        codes = codes[np.diff(codes, prepend=-1) != 0]
    return codes


def graphs_by_shape(nodes: int, seed: int) -> dict[str, Graph]:
    """A graph for each solver. Under `EXPERT`'s rates citations pass authority one way, authorship both."""
    rng = np.random.default_rng(seed)

    def graph(link: str, sources: IntArray, targets: IntArray) -> Graph:
        link_types = np.zeros(len(sources), int)
        return Graph.from_links(["paper"], np.zeros(nodes, int), [link], sources, targets, link_types)

    citing = rng.integers(1, nodes, 7 * nodes)
    cited = (citing * rng.random(len(citing)) ** 3).astype(int)
    early, late = rng.integers(nodes // 10, size=10), rng.integers(nodes // 2, nodes, 10)
    core = rng.integers(nodes // 5, size=(2, nodes))
    hubs = nodes // 50
    return {
        "DAG": graph("cites", citing, cited),
        "almost a DAG": graph("cites", np.r_[citing, early], np.r_[cited, late]),
        "small vertex cover": graph("author", np.arange(hubs, nodes), rng.integers(hubs, size=nodes - hubs)),
        "serializable": graph("cites", np.r_[citing, core[0]], np.r_[cited, core[1]]),
        "general": bibliography_graph(nodes, 7 * nodes, seed),
    }
