import random

import numpy as np
import pytest

from crawler.mentions import TitleMatcher
from crawler.titles import title_code
from deskrank.text.analyzer import analyzer_for

WORDS = ["oak", "elm", "ash", "yew", "fir", "box"]


def codes(text):
    return analyzer_for("english").terms(text).codes


def titles_of(names):
    layout = [("code", "u8"), ("lead", "u4"), ("length", "u1"), ("needs_capital", "?")]
    records = [(*title_code(codes(name)), " " not in name) for name in names]
    return TitleMatcher(np.array(records, layout), np.arange(len(names)))


def plainly_named(names, text):
    """Each title in the text that is not inside a longer one, and whether it lacked its capital."""
    words = text.split()
    runs = [
        (start, end)
        for start in range(len(words))
        for end in range(start + 1, len(words) + 1)
        if " ".join(words[start:end]).lower() in names
    ]
    longest = [(s, e) for s, e in runs if not any(a <= s and e <= b and (a, b) != (s, e) for a, b in runs)]
    return {
        title_code(codes(" ".join(words[s:e])))[0] | (e - s == 1 and words[s].islower()) for s, e in longest
    }


def test_the_scan_finds_what_a_plain_search_does():
    rng = random.Random(1)
    for _ in range(60):
        names = sorted({" ".join(rng.choices(WORDS, k=rng.randint(1, 4))) for _ in range(12)})
        texts = [" ".join(rng.choices([*WORDS, "Oak", "Elm"], k=rng.randint(0, 25))) for _ in range(5)]
        scanned = titles_of(names).scan(list(map(codes, texts)))
        assert [set(np.frombuffer(found, "<u8").tolist()) for found in scanned] == [
            plainly_named(names, text) for text in texts
        ]


@pytest.mark.parametrize(
    ("names", "texts", "links"),
    [
        (["Keel", "Big Oak"], ["", "", "ask Keel about the big oak"], [(2, 0), (2, 1)]),
        (["Keel"], ["Keel names itself"], []),
        (["Notes"], ["", "Notes first", "my notes", "more notes"], []),
        (["Big Oak"], ["", *["a Big Oak"] * 11], []),
        (["Big Oak"] * 4, [*[""] * 4, "a Big Oak"], []),
    ],
)
def test_a_common_word_or_name_is_no_mention(names, texts, links):
    titles = titles_of(names)
    found = [np.frombuffer(scanned, "<u8") for scanned in titles.scan(list(map(codes, texts)))]
    sources = np.repeat(np.arange(len(texts)), list(map(len, found)))
    assert sorted(zip(*titles.links(sources, np.concatenate(found), len(texts)), strict=True)) == links
