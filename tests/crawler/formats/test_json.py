import json
import random

import pytest

from crawler.formats import blocks, text
from crawler.model import Kind
from tests.crawler.formats.samples import document, placed, texts

STORY = "It is a long way. " * 8
MESSAGES = [{"from": "Ola", "text": 'In "Málaga"\n😀', "id": 7}, {"from": "Lev", "text": STORY}]
CHAT = json.dumps({"messages": MESSAGES}, indent=1)


def test_an_object_is_a_row_of_decoded_strings_and_a_long_one_is_prose():
    assert placed(document("a.json", CHAT)) == [
        (4, Kind.ROW, 'messages: from: Ola | text: In "Málaga" 😀 | id: 7'),
        (9, Kind.ROW, "from: Lev"),
        (10, Kind.PROSE, f"text: {STORY.strip()}"),
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"a": "x"}\n{"a": "y"}\n', ["a: x", "a: y"]),
        ('{"a": 1, // why\n"b": "cut sh', ["a: 1, // why | b: cut sh"]),
        (r'["caf\u00c3\u00a9", "\ud83d", "C:\\new"]', ["café | ? | C:\\new"]),
        ('{"a": "", "b": null, "c": [], "d": {"e": true}}', ["a: | b: null | c: d: e: true"]),
    ],
    ids=["lines", "comment and cut", "odd escapes", "empty values"],
)
def test_json_need_not_be_valid(content, expected):
    assert " | ".join(texts(document("a.json", content))) == " | ".join(expected)


def test_every_word_comes_back_in_order_wherever_a_block_ends(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 200)
    monkeypatch.setattr(text, "BLOCK_BYTES", 200)
    rng = random.Random(1)
    words = ["tide", "Köln", "прилив"]
    said = [rng.choices(words, k=rng.randint(1, 30)) for _ in range(200)]
    messages = [
        {"k": "".join(word + rng.choice([" ", ", ", '" ', " {", ": ", "\n "]) for word in s)} for s in said
    ]
    found = " ".join(texts(document("a.json", json.dumps(messages))))
    stripped = (word.strip('{,:"|') for word in found.split())
    assert [word for word in stripped if word not in ("", "k")] == [word for each in said for word in each]
