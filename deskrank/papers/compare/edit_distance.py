"""The edit distance between labelled, ordered trees (Zhang and Shasha 1989)."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple


class LabelledTree(NamedTuple):
    label: str
    children: tuple["LabelledTree", ...] = ()

    @classmethod
    def from_links(cls, members: Iterable[str], links: Iterable[tuple[str, str]]) -> "LabelledTree":
        """Builds a tree that is the same for the same members and links, in any order and direction.

        The least label is the root and children are sorted. A part that no link reaches hangs from the root.
        """
        neighbours = defaultdict(list)
        for one, other in links:
            neighbours[one].append(other)
            neighbours[other].append(one)
        placed: set[str] = set()

        def subtree(label: str) -> LabelledTree:
            placed.add(label)
            return cls(label, subtrees(neighbours[label]))

        def subtrees(labels: Iterable[str]) -> tuple[LabelledTree, ...]:
            return tuple(subtree(label) for label in sorted(labels) if label not in placed)

        first, *rest = subtrees(members)
        return cls(first.label, (*first.children, *rest))

    @property
    def size(self) -> int:
        return 1 + sum(child.size for child in self.children)


def edit_distance(one: LabelledTree, other: LabelledTree) -> int:
    """Counts the fewest insertions, deletions and relabellings that turn one tree into the other."""
    (labels, leftmost), (other_labels, other_leftmost) = _postorder(one), _postorder(other)
    between_trees = [[0] * len(other_labels) for _ in labels]
    for root in _key_roots(leftmost):
        for other_root in _key_roots(other_leftmost):
            first, other_first = leftmost[root], other_leftmost[other_root]
            # forests[i][j] is the distance between the first i and the first j nodes of the two subtrees.
            forests = [list(range(other_root - other_first + 2))]
            for i, node in enumerate(range(first, root + 1)):
                row = [i + 1]
                for j, other_node in enumerate(range(other_first, other_root + 1)):
                    unmatched = min(forests[i][j + 1], row[j]) + 1
                    before, other_before = leftmost[node] - first, other_leftmost[other_node] - other_first
                    if before == other_before == 0:
                        relabelled = forests[i][j] + (labels[node] != other_labels[other_node])
                        between_trees[node][other_node] = min(unmatched, relabelled)
                    row.append(
                        min(unmatched, forests[before][other_before] + between_trees[node][other_node])
                    )
                forests.append(row)
    return between_trees[-1][-1]


def dissimilarity(one: LabelledTree, other: LabelledTree) -> float:
    """Returns the edit distance over the larger tree's size: 0 if equal, and 1 if they share nothing."""
    return min(edit_distance(one, other) / max(one.size, other.size), 1)


def _postorder(tree: LabelledTree) -> tuple[list[str], list[int]]:
    """Returns each node's label, and the place of the first node of its subtree."""
    labels: list[str] = []
    leftmost: list[int] = []

    def visit(node: LabelledTree) -> None:
        first = len(labels)
        for child in node.children:
            visit(child)
        labels.append(node.label)
        leftmost.append(first)

    visit(tree)
    return labels, leftmost


def _key_roots(leftmost: list[int]) -> list[int]:
    """Returns the root, and the nodes that have a sibling on their left."""
    return sorted({first: node for node, first in enumerate(leftmost)}.values())
