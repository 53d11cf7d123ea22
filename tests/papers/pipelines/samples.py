"""Collections held in memory, and random pipelines over them."""

import random

import numpy as np

from deskrank.graph.rates import Profile, Rate
from tests.graphs import make_graph

PROFILE = Profile("test", 0.85, {"cites": Rate(0.6, 0), "other": Rate(0.3, 0.2)})
TYPES, WORDS, COLOURS = ("a", "b", "c"), ("oak", "elm", "ash", "fir"), ("red", "green")


class Rows:
    """Each row is (type, fields). Its text is its fields' values."""

    def __init__(self, rows, links):
        self.rows, self.links = rows, [(*link, "key")[:3] for link in links]
        self.graph = make_graph([kind for kind, _ in rows], self.links)
        self.fields = {kind: list(fields) for kind, fields in rows}
        self.global_rank = np.random.default_rng(0).random(len(rows))

    def words(self, node):
        return " ".join(self.rows[node][1].values()).lower().split()

    def having(self, query):
        wanted = set(query.lower().split())
        return np.flatnonzero([wanted <= set(self.words(node)) for node in range(len(self.rows))])

    def where(self, field, value):
        return np.flatnonzero([fields.get(field, "").lower() == value.lower() for _, fields in self.rows])

    def relevance(self, words):
        wanted = words.lower().split()
        counts = np.array([sum(map(self.words(node).count, wanted)) for node in range(len(self.rows))])
        return np.flatnonzero(counts), counts[counts > 0].astype(np.float32)


def shop():
    rows = [
        ("Artist", {"Name": "AC/DC"}),  # 0
        ("Artist", {"Name": "Queen"}),
        ("Artist", {"Name": "Silent > Loud"}),
        ("Album", {"Title": "Voltage"}),  # 3
        ("Album", {"Title": "Opera"}),
        ("Track", {"Name": "Thunder"}),  # 5
        ("Track", {"Name": "Highway"}),
        ("Track", {"Name": "Rhapsody"}),
        ("Staff Member", {"Last Name": "Head"}),  # 8
        ("Staff Member", {"Last Name": "Middle"}),
        ("Staff Member", {"Last Name": "Junior"}),
    ]
    return Rows(rows, [(3, 0), (4, 1), (5, 3), (6, 3), (7, 4), (9, 8), (10, 9)])


def random_rows(rng, size=18):
    rows = [
        (TYPES[node % 3], {"text": " ".join(rng.choices(WORDS, k=3)), "colour": rng.choice(COLOURS)})
        for node in range(size)
    ]
    links = {(*rng.sample(range(size), 2), rng.choice(["key", "cites"])) for _ in range(rng.randint(12, 50))}
    return Rows(rows, sorted(links))


def random_case(seed):
    """A collection, and a pipeline as plain tuples: (keyword, negated, argument)."""
    rng = random.Random(seed)
    pool = [_random_filter(rng) for _ in range(4)]
    return random_rows(rng), rng.choices(pool, k=rng.randint(1, 5))


def _random_filter(rng):
    keyword = rng.choice(["has", "where", "type", "path", "path", "path", "rank", "rank"])
    if keyword == "rank":
        return keyword, False, " ".join(rng.sample([*WORDS, "absent"], rng.randint(1, 2)))
    if keyword == "path":
        return keyword, rng.random() < 0.25, [_random_step(rng) for _ in range(rng.randint(1, 4))]
    return _random_condition(rng, keyword)


def _random_condition(rng, keyword):
    argument = {"has": rng.choice(WORDS), "where": rng.choice(COLOURS), "type": rng.sample(TYPES, 2)}
    return keyword, rng.random() < 0.25, argument[keyword]


def _random_step(rng):
    """(link before it, type, predicates, marked)"""
    predicates = [_random_condition(rng, keyword) for keyword in ("has", "where") if rng.random() < 0.15]
    return rng.choice(["/", "/", "//"]), rng.choice([*TYPES, "*"]), predicates, rng.random() < 0.25


def written(filters):
    return " > ".join(map(_written_filter, filters))


def _written_filter(each):
    keyword, negated, argument = each
    if keyword == "path":
        argument = "".join(map(_written_step, argument)).lstrip("/")
    elif keyword == "type":
        argument = ",".join(argument)
    elif keyword == "where":
        argument = f"colour={argument}"
    return f"{'not ' * negated}{keyword} {argument}"


def _written_step(step):
    link, kind, predicates, marked = step
    brackets = "".join(f"[{_written_filter(predicate)}]" for predicate in predicates)
    return f"{link}{'$' * marked}{kind}{brackets}{'$' * marked}"
