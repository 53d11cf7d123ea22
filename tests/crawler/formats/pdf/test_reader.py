import datetime

import pytest

from crawler.model import Kind, Unreadable, Via
from tests.crawler.formats.samples import document, drawn, pdf, targets, texts

LEFT = ["The left column tells of an old", "dam that stands in the valley", "above the quiet mill town."]
RIGHT = ["The right column is about a bak-", "ery and its famous sourdough", "loaves, sold every morning."]


def text_of(*pages, **extras):
    return texts(document("a.pdf", pdf(*pages, **extras)))


def test_paragraphs_are_parted_by_space_and_know_their_page():
    found = document("a.pdf", pdf(drawn("Cover."), drawn("One line", "and more.") + drawn("Next.", top=640)))
    assert [(p.text, p.page) for p in found.passages] == [
        ("Cover.", 1),
        ("One line and more.", 2),
        ("Next.", 2),
    ]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["The \\001nal hydro-", "electric dam."], "The final hydroelectric dam."),
        (["Its Anglo-", "Saxon name."], "Its Anglo-Saxon name."),
        (["A well-known and well-", "known tale."], "A well-known and well-known tale."),
    ],
)
def test_broken_words_are_whole_and_compounds_keep_their_hyphen(lines, expected):
    assert text_of(drawn(*lines)) == [expected]


def test_a_word_cut_by_a_page_break_is_whole():
    pages = drawn("It is a hydro-") + drawn("1", top=50), drawn("electric dam.")
    assert text_of(*pages) == ["It is a hydroelectric", "1", "dam."]


@pytest.mark.parametrize(
    "page",
    [
        drawn(*LEFT) + drawn(*RIGHT, left=320),
        "".join(
            drawn(left, top=700 - 14 * n) + drawn(right, left=320, top=700 - 14 * n)
            for n, (left, right) in enumerate(zip(LEFT, RIGHT, strict=True))
        ),
    ],
    ids=["down", "across"],
)
def test_columns_are_read_in_turn_however_they_are_drawn(page):
    assert text_of(page) == [" ".join(LEFT), " ".join(RIGHT).replace("- ", "")]


def test_a_landscape_page_has_paragraphs():
    assert text_of("0 1 -1 0 792 0 cm " + drawn(*LEFT, top=500)) == [" ".join(LEFT)]


def test_a_right_to_left_page_order_does_not_reverse_words():
    assert text_of(drawn("one two three"), catalog="/ViewerPreferences<</Direction/R2L>>") == [
        "one two three"
    ]


def test_large_type_is_a_heading_and_stands_in_for_a_junk_title():
    info = b"<</Title(Microsoft Word - x.doc)/Author(Ada Byron)/CreationDate(D:20240305120000)>>"
    content = pdf(drawn("Dams", top=740, size=20) + drawn(*LEFT), trailer="/Info 9 0 R")
    found = document("a.pdf", content.replace(b"trailer", b"9 0 obj\n%s\nendobj\ntrailer" % info))
    assert (found.title, found.passages[0].kind) == ("Dams", Kind.HEADING)
    assert (targets(found, Via.SHARED), found.date) == (["author:Ada Byron"], datetime.date(2024, 3, 5))


def test_links_comments_and_form_entries_are_read():
    annotations = (
        "<</Subtype/Link/Rect[70 695 200 712]/A<</S/URI/URI(https://example.org/)>>>>"
        "<</Subtype/Link/Rect[0 0 1 1]/A<</S/GoToR/F(my notes.pdf)>>>>"
        "<</Subtype/Text/Contents(Check this)>><</Subtype/Widget/FT/Tx/V(Typed in)>>"
    )
    found = document("a.pdf", pdf(drawn("Tide tables"), annotations=annotations))
    assert texts(found) == ["Tide tables", "Check this", "Typed in"]
    assert (targets(found), found.links[0].text) == (
        ["https://example.org/", "my%20notes.pdf"],
        "Tide tables",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.4\n\0\1 cut", "damaged"),
        (pdf("0 0 9 9 re f"), "no text"),
        (pdf("", trailer=f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O({'o' * 32})/U({'u' * 32})>>"), "locked"),
    ],
)
def test_an_unreadable_pdf_names_its_cause(content, cause):
    with pytest.raises(Unreadable, match=f"^{cause}"):
        document("a.pdf", content)
