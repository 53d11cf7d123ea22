"""Definitions 1 and 2 of the thesis, read literally."""


def is_tree(nodes, edges):
    reached = {min(nodes)}
    for _ in nodes:
        reached |= {end for edge in edges if reached & set(edge) for end in edge}
    return reached == set(nodes) and len(edges) == len(nodes) - 1


def is_minimal_total_tree(nodes, edges, holds):
    def is_total_tree(kept):
        inside = [edge for edge in edges if set(edge) <= kept]
        return holds[list(kept)].any(axis=0).all() and is_tree(kept, inside)

    nodes = set(nodes)
    return (
        is_tree(nodes, edges) and is_total_tree(nodes) and not any(is_total_tree(nodes - {n}) for n in nodes)
    )


def minimal_total_trees(size, edges, holds, most_nodes):
    """Every one, as (nodes, edges), by growing all the graph's subtrees."""
    trees = {(frozenset([node]), frozenset()) for node in range(size)}
    for _ in range(most_nodes):
        total = {tree for tree in trees if holds[list(tree[0])].any(axis=0).all()}
        yield from (tree for tree in total if is_minimal_total_tree(*tree, holds))
        trees = {
            (nodes | set(edge), used | {edge})
            for nodes, used in trees - total
            for edge in edges
            if len(nodes & set(edge)) == 1
        }
