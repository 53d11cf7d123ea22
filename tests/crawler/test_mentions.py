import random

import numpy as np
import pytest

from crawler.mentions import TitleMatcher, most_mentions
from crawler.titles import title_code
from deskrank.analysis.analyzer import analyzer_for
from tests.indexed_folder import IndexedFolder

WORDS = ["oak", "elm", "ash", "yew", "fir", "box"]


def codes(text):
    return analyzer_for("english").codes(text)


def titles_of(names):
    layout = [("code", "u8"), ("lead", "u4"), ("length", "u1"), ("capital_at", "u1")]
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

    def stands_out(at):
        before, after = words[max(at - 1, 1) : at], words[at + 1 : at + 2]
        return at > 0 and all(word.islower() for word in before + after)

    return {
        title_code(codes(" ".join(words[s:e])))[0] | (e - s == 1 and words[s].islower())
        for s, e in longest
        if e - s > 1 or words[s].islower() or stands_out(s)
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
        (["Notes"], ["", "see Notes first", "my notes", "more notes"], []),
        (["Big Oak"], ["", *["a Big Oak"] * 11], []),
        (["Big Oak"] * 2, ["", "", "a Big Oak"], []),
    ],
)
def test_a_common_word_or_name_is_no_mention(names, texts, links):
    titles = titles_of(names)
    found = [np.frombuffer(scanned, "<u8") for scanned in titles.scan(list(map(codes, texts)))]
    sources = np.repeat(np.arange(len(texts)), list(map(len, found)))
    assert (
        sorted(zip(*titles.links(sources, np.concatenate(found), most_mentions(len(texts))), strict=True))
        == links
    )


NAMED = {
    "Birds.md": "A zebrafinch came.",
    "Big Oak.md": "It fell.",
    "a.md": "# Key Management\nRotate them.",
    "import.md": "# Bringing modules in\nText.",
    "b.md": "# check_constraints\nA view.",
    "c.md": "# http\nA module.",
    "d.md": "# Early access versions\nThey come first.",
    "budget.txt": "Figures.",
    "e.md": "# 東京計画\n本文。",
    "f.md": "# API Reference\nEvery call.",
    "g.md": "# os.path\nA module.",
}
TEXTS = {
    "I keep a list in Birds, by month.": "Birds.md",
    "See Birds for the list.": "Birds.md",
    "We met at Elm Park, Big Oak and elsewhere.": "Big Oak.md",
    "Big Oak is where we met.": "Big Oak.md",
    "Members get Early access versions.": "d.md",
    "Each call is in the API Reference now.": "f.md",
    "Look in the API Reference first.": "f.md",
    "That library has its own API reference too.": None,
    "Join them with os.path instead.": "g.md",
    "It takes any os.PathLike object.": None,
    "Query the view check_constraints for them.": "b.md",
    "The sums are in budget.txt now.": "budget.txt",
    "詳細は東京計画を参照。": "e.md",
    "Then we watched The Birds again.": None,
    "It rained. Birds sang.": None,
    "We sat under an old big oak.": None,
    "It uses the Key Management Service.": None,
    "Use the Import command.": None,
    "A table may have check constraints.": None,
    "It is sent over HTTP today.": None,
    "## Big Oak\nA heading of my own.": None,
    "```\nprint(Big Oak)\n```": None,
    "> It is so Big. Oak is like that.": None,
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    texts = {f"text{n}.md": f"# Entry {n}\n{text}" for n, text in enumerate(TEXTS)}
    with IndexedFolder(tmp_path_factory.mktemp("mentions"), NAMED | texts) as indexed:
        yield indexed


@pytest.mark.parametrize(("number", "text"), list(enumerate(TEXTS)))
def test_a_title_is_mentioned_only_where_it_is_used_as_a_name(indexed, number, text):
    links = indexed.library.links(indexed / f"text{number}.md").out
    assert indexed.names(link for link in links if link.type == "mention") == list(
        filter(None, [TEXTS[text]])
    )
