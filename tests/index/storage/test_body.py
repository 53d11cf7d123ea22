import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from crawler.model import Kind, Passage
from crawler.sections import sections
from deskrank.index.storage import body
from deskrank.index.storage.body import BETWEEN, Body, clean, stored_sections


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("\x1b[1;31mfatal\x1b[0m\x07", "fatal "),
        ("co\xadop\u202e ﬁn", "coop fin"),
        ("e\u0301 \u1112\u1161\u11ab", "é 한"),
        ("a\udce9", "a?"),
    ],
)
def test_stored_text_is_composed_and_has_nothing_invisible(written, stored):
    assert clean(written).decode() == stored


def test_western_text_is_cleaned_as_any_other_is():
    for character in map(chr, [*range(0x400), *range(0x2000, 0x2200)]):
        text = f"e{character}a"
        assert clean(text + "Ω") == clean(text) + "Ω".encode(), ascii(text)


def test_passages_come_back_as_they_were_packed():
    passages = [
        Passage("Head", Kind.HEADING, 3, 2, "é", 1),
        Passage(f"a{BETWEEN}b", Kind.CODE, 1 << 31, 2, label="iv"),
    ]
    (section,) = stored_sections(passages)
    assert section.passages == [passages[0], passages[1]._replace(text="a b")]


def test_the_pieces_of_a_long_passage_keep_their_lines():
    text = "".join(f"line {n}\n" for n in range(1, 2000))
    passages = [Passage(text, line=1), Passage("end")]
    pieces = [piece for section in stored_sections(passages) for piece in section.passages]
    assert [piece.line for piece in pieces[:-1]] == [int(piece.text.split()[1]) for piece in pieces[:-1]]
    assert "".join(piece.text for piece in pieces) == text + "end"
    assert Body(passages).positions == [0, len(pieces) - 1]


def test_blocks_give_back_the_sections_that_were_cut(monkeypatch):
    monkeypatch.setattr(body, "BLOCK_CHARACTERS", 700)
    rng = random.Random(1)
    passages = [
        Passage("x" * rng.randrange(1, 400), kind, n, n // 9, f"a{n}", int(kind is Kind.HEADING), str(n))
        for n, kind in enumerate(rng.choices(list(Kind), k=300))
    ]
    assert len(Body(iter(passages)).blocks) > 30
    assert stored_sections(iter(passages)) == list(sections(passages))


def test_threads_may_pack_and_unpack_at_once():
    texts = [[Passage(f"{n} {word}") for word in range(2000)] for n in range(16)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(stored_sections, texts)) == [list(sections(text)) for text in texts]
