"""A generation's arrays: what it knows of each node, and its graph."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deskrank.arrays import BoolArray, FloatArray, IntArray, load_arrays, save_arrays
from deskrank.graph.typed import Graph, Relation
from deskrank.index.storage.generation import Generation

_GRAPH_ARRAYS = "types", "offsets", "targets", "kinds", "shares"


class Nodes(NamedTuple):
    """Each of these arrays has one value per node."""

    rows: IntArray
    id: IntArray  # a digest
    day: IntArray
    words: IntArray
    title_words: IntArray
    content: IntArray
    sections: IntArray
    parts: IntArray
    contexts: IntArray
    global_rank: FloatArray

    @classmethod
    def load(cls, folder: Path) -> "Nodes":
        arrays = load_arrays(folder / "nodes")
        id = np.empty_like(arrays["ids"])
        id[arrays["by_id"]] = arrays["ids"]
        arrays |= {"id": id, "sections": np.diff(arrays["section_offsets"])}
        return cls(*(arrays[name] for name in cls._fields))

    def take(self, which: BoolArray) -> "Nodes":
        return Nodes._make(column[which] for column in self)

    def without(self, nodes: IntArray) -> "Nodes":
        return Nodes._make(np.delete(column, nodes) for column in self)

    def with_added(self, others: "Nodes") -> "Nodes":
        """Returns the nodes of both, in order of row."""
        places = np.searchsorted(self.rows, others.rows)
        return Nodes._make(np.insert(own, places, other) for own, other in zip(self, others, strict=True))

    def save(self, folder: Path, menus: IntArray, titles: NDArray[Any]) -> None:
        """Saves the arrays in the forms that a search wants.

        `titles` has the codes in which mentions were sought.
        """
        arrays, is_big, by_id = self._asdict(), self.parts > 1, np.argsort(self.id).astype(np.int32)
        del arrays["id"], arrays["sections"]
        arrays |= {
            "big_rows": np.repeat(self.rows[is_big], self.parts[is_big]),
            "section_offsets": np.concatenate([[0], np.cumsum(self.sections, dtype=np.int64)]),
            "ids": self.id[by_id],
            "by_id": by_id,
        }
        save_arrays(folder / "nodes", arrays | {"menus": menus, "titles": titles})


def load_graph(folder: Path, generation: Generation) -> Graph:
    relations = tuple(Relation(*relation) for relation in generation["relations"])
    return Graph(tuple(generation["types"]), relations, **load_arrays(folder / "graph"))


def save_graph(folder: Path, graph: Graph) -> None:
    save_arrays(folder / "graph", {name: getattr(graph, name) for name in _GRAPH_ARRAYS})
