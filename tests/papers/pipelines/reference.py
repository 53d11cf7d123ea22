"""Pipelines by the definitions of Varadarajan 2009, §5.3.1: sets, listed matches and a dense solve."""

from collections import Counter

import numpy as np

from deskrank.papers.pipelines.soft import EPSILON
from tests.papers.pipelines.samples import PROFILE


def evaluate(rows, filters):
    """Each returned node's score, with the best scaled to 1."""
    left = set(range(len(rows.rows)))
    returned, scores = set(left), None
    for keyword, negated, argument in filters:
        if keyword == "rank":
            flow = objectrank(rows, left, argument)
            scores = {node: flow[node] * (scores[node] if scores else 1) for node in left}
        elif keyword == "path":
            on_match, marked = matches(rows, left, argument)
            left, returned = (left - marked, returned) if negated else (on_match, returned & marked)
        else:
            left = {node for node in left if satisfies(rows, node, (keyword, negated, argument))}
    final = {node: scores[node] if scores else rows.global_rank[node] for node in left & returned}
    return {node: score / max(final.values()) for node, score in final.items()}


def satisfies(rows, node, condition):
    keyword, negated, argument = condition
    kind, fields = rows.rows[node]
    if keyword == "type":
        return (kind in argument) != negated
    return (argument in rows.words(node) if keyword == "has" else fields["colour"] == argument) != negated


def matches(rows, left, steps):
    links = [(source, target) for source, target, _ in rows.links if {source, target} <= left]
    hops = {*links, *((b, a) for a, b in links if rows.rows[a][0] != rows.rows[b][0])}
    far = set(hops)
    for middle in left:
        far |= {(a, b) for a in left if (a, middle) in far for b in left if (middle, b) in far}
    found = [()]
    for link, kind, predicates, _ in steps:
        fitting = [
            node
            for node in left
            if kind in ("*", rows.rows[node][0]) and all(satisfies(rows, node, each) for each in predicates)
        ]
        joins = far if link == "//" else hops
        found = [(*path, node) for path in found for node in fitting if not path or (path[-1], node) in joins]
    gaps = {path[at - 1 : at + 1] for path in found for at in range(1, len(steps)) if steps[at][0] == "//"}
    on_match = {node for path in found for node in path}
    on_match |= {node for a, b in gaps for node in left if (a, node) in far and (node, b) in far}
    marked = {node for path in found for node, step in zip(path, steps, strict=True) if step[3]}
    return on_match, marked if any(step[3] for step in steps) else on_match


def transfer_matrix(rows, tails, heads, same_type_backward=True):
    """Eq. 2 over the arcs from `tails` to `heads`."""
    rates = PROFILE.rates_by_kind(rows.graph.relations)
    arcs = []
    for source, target, link in rows.links:
        types = rows.rows[source][0], rows.rows[target][0]
        kind = 2 * rows.graph.relations.index((link, *types))
        arcs.append((source, target, kind))
        if same_type_backward or types[0] != types[1]:
            arcs.append((target, source, kind + 1))
    arcs = [arc for arc in arcs if arc[0] in tails and arc[1] in heads]
    degrees = Counter((tail, kind) for tail, _, kind in arcs)
    matrix = np.zeros((len(rows.rows),) * 2)
    for tail, head, kind in arcs:
        matrix[head, tail] += rates[kind] / degrees[tail, kind]
    return matrix


def base_vector(rows, nodes, words):
    base = np.zeros(len(rows.rows))
    for node, score in zip(*rows.relevance(words), strict=True):
        base[node] = score * (node in nodes)
    return base


def objectrank(rows, left, words):
    base = base_vector(rows, left, words)
    if not base.any():
        return np.ones(len(base))
    flow = np.linalg.solve(np.eye(len(base)) - PROFILE.damping * transfer_matrix(rows, left, left), base)
    return np.maximum(flow / flow.max(), EPSILON)
