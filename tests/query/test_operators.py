"""Every operator and field, on both engines, against a plain evaluation of seeded documents."""

import random
from typing import NamedTuple

import pytest

from deskrank.modes import RANKERS
from tests.analysis.typing_errors import random_text
from tests.indexed_folder import IndexedFolder

WORDS = ["apple", "red", "wine", "plum", "pear", "walnut", "quince", "mango"]
PEOPLE = ["Ada Byron", "Alan Kay", "Grace Hopper"]


class Note(NamedTuple):
    name: str
    title: str
    words: list
    tag: str
    author: str
    date: str

    def holds(self, word):
        return word in (self.title, *self.words)


def make_notes():
    rng = random.Random(1)
    return [
        Note(
            f"{rng.choice(['cellar', 'attic'])}/n{number}.{rng.choice(['md', 'markdown'])}",
            rng.choice(WORDS),
            rng.choices(WORDS, k=4),
            rng.choice(["home", "work"]),
            rng.choice(PEOPLE),
            f"2024-0{rng.randint(3, 7)}-{rng.choice(['01', '15'])}",
        )
        for number in range(30)
    ]


NOTES = make_notes()


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def indexed(request, tmp_path_factory):
    files = {
        note.name: f"---\ntitle: {note.title}\ntags: [{note.tag}]\nauthor: {note.author}\ndate: {note.date}\n"
        f"---\nFirst {' '.join(note.words)} last. [See](../{NOTES[at * 7 % 30].name})"
        for at, note in enumerate(NOTES)
    }
    with IndexedFolder(tmp_path_factory.mktemp("notes"), files, engine=request.param) as indexed:
        yield indexed


def random_leaf(rng):
    word, other, person, month = *rng.sample(WORDS, 2), rng.choice(PEOPLE), f"2024-0{rng.randint(4, 6)}"
    return rng.choice(
        [
            (f"+{word}", lambda note: note.holds(word)),
            (f"-{word}", lambda note: not note.holds(word)),
            (f'"{word} {other}"', lambda note: f"{word} {other}" in " ".join(note.words)),
            (f"{word[:3]}*", lambda note: note.holds(word)),
            ("wallnut~", lambda note: note.holds("walnut")),
            (f"title:{word}", lambda note: note.title == word),
            ("path:cellar", lambda note: note.name.startswith("cellar")),
            ("ext:md", lambda note: note.name.endswith(".md")),
            ("tag:home", lambda note: note.tag == "home"),
            (f'author:"{person}"', lambda note: note.author == person),
            (f"after:{month}", lambda note: note.date >= month),
            (f"before:{month}", lambda note: note.date < month),
        ]
    )


def random_condition(rng, depth=2):
    if not depth or rng.random() < 0.3:
        return random_leaf(rng)
    (left, first), (right, second) = random_condition(rng, depth - 1), random_condition(rng, depth - 1)
    return rng.choice(
        [
            (f"({left} AND {right})", lambda note: first(note) and second(note)),
            (f"({left} {right})", lambda note: first(note) and second(note)),
            (f"({left} OR {right})", lambda note: first(note) or second(note)),
            (f"(NOT ({left}))", lambda note: not first(note)),
        ]
    )


def test_conditions_find_exactly_what_meets_them(indexed):
    rng = random.Random(2)
    for _ in range(150):
        query, meets = random_condition(rng)
        assert set(indexed.find(query)) == {note.name for note in NOTES if meets(note)}, query


@pytest.mark.parametrize("ranker", RANKERS["pages"])
def test_every_hit_meets_the_conditions_however_it_was_reached(indexed, ranker):
    rng = random.Random(3)
    for _ in range(20):
        (query, meets), word = random_condition(rng, 1), rng.choice(WORDS)
        found = set(indexed.find(f"{word} {query}", ranker=ranker))
        assert found <= {note.name for note in NOTES if meets(note)}, query
        assert found >= {note.name for note in NOTES if meets(note) and note.holds(word)}, query


def test_conditions_apply_before_the_top_k_are_cut(indexed):
    for note in NOTES[:8]:
        assert indexed.find(f"{note.title} path:{note.name}", k=1) == [note.name]


def test_matched_lists_the_words_that_the_hit_itself_holds(indexed):
    notes = {indexed.id(note.name): note for note in NOTES}
    hits = indexed.library.search("Apples plum zzyzx", k=100).hits
    for hit in hits:
        typed = {"Apples": "apple", "plum": "plum"}
        assert hit.matched == tuple(text for text, word in typed.items() if notes[hit.id].holds(word))
    assert any(not hit.matched for hit in hits)


def test_a_type_overrides_the_mode(indexed):
    assert {hit.id for hit in indexed.library.search("type:tag").hits} == {"tag:home", "tag:work"}
    assert {hit.type for hit in indexed.library.search("apple type:tag").hits} == {"tag"}


def test_no_text_raises(indexed):
    rng, library = random.Random(4), indexed.library
    for turn in range(400):
        text = random_text(rng)
        mode = rng.choice(list(RANKERS)) if turn % 4 == 0 else "pages"
        ranker = rng.choice(RANKERS[mode]) if turn % 4 == 0 else "default"
        results = library.search(text, mode=mode, ranker=ranker, k=2, partial=turn % 3 == 0)
        scores = [hit.score for hit in results.hits]
        assert scores == sorted(scores, reverse=True) and all(score >= 0 for score in scores), text
        library.facets(text)
        library.complete(text)
        library.is_pipeline(text)
