"""Answers of several linked objects: composed pages and trees."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deskrank.arrays import BoolArray
from deskrank.graph.typed import Graph, is_forward
from deskrank.present.hits import Presenter
from deskrank.results import Composition, Edge, Hit


class Answer(NamedTuple):
    nodes: list[int]
    arcs: list[int]  # that join them
    score: float


def joining_kinds(graph: Graph) -> BoolArray:
    """Returns the kinds of arc that tie two things together. Sharing a menu or a folder does not."""
    return ~graph.kinds_of("template", "folder", "parent", "thread")


def hits_by_node(presenter: Presenter, answers: Sequence[Answer]) -> dict[int, Hit]:
    nodes = sorted({node for answer in answers for node in answer.nodes})
    return dict(zip(nodes, presenter.hits(np.array(nodes, int)), strict=True))


def composition(graph: Graph, answer: Answer, members: Sequence[Hit]) -> Composition:
    """Builds the public form of an answer. `members` has a hit for each of its nodes."""
    ids = {node: member.id for node, member in zip(answer.nodes, members, strict=True)}

    def edge(arc: int) -> Edge:
        ends = [int(np.searchsorted(graph.offsets, arc, "right")) - 1, int(graph.targets[arc])]
        source, target = ends if is_forward(graph.kinds[arc]) else reversed(ends)
        return Edge(source=ids[source], target=ids[target], type=graph.relation(graph.kinds[arc]).link)

    return Composition(score=float(answer.score), members=tuple(members), links=tuple(map(edge, answer.arcs)))
