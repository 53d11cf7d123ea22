import pytest

from crawler.model import Kind, Passage
from deskrank.index.storage.body import BETWEEN, Body, clean, split_long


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
    body = Body.unpack(Body.of(passages).pack())
    assert body.section(0).passages == [passages[0], passages[1]._replace(text="a b")]


def test_the_pieces_of_a_long_passage_keep_their_lines():
    text = "".join(f"line {n}\n" for n in range(1, 2000))
    pieces, moved = split_long([Passage(text, line=1), Passage("end")])
    assert [piece.line for piece in pieces[:-1]] == [int(piece.text.split()[1]) for piece in pieces[:-1]]
    assert ("".join(piece.text for piece in pieces), moved) == (text + "end", [0, len(pieces) - 1])
