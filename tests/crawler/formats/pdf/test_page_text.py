import pytest

from crawler.formats.pdf.glyphs import mended
from tests.crawler.formats.pdf.books import HEBREW, book
from tests.crawler.formats.samples import document, drawn, texts

ONE, TWO, THREE = HEBREW[:2], HEBREW[2:4], HEBREW[4:]


def text_of(operators, **extras):
    return " ".join(texts(document("a.pdf", book(operators, **extras))))


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("matrix", ["1 0 0 1 0 0", "0 1 -1 0 612 0", "-1 0 0 -1 612 792", "0 -1 1 0 0 612"])
def test_text_is_in_order_however_it_and_the_page_are_turned(matrix, rotation):
    words = "BT /F 12 Tf 72 500 Td (one) Tj 22 0 Td (two) Tj -22 -14 Td (and) Tj 22 0 Td (six) Tj ET"
    found = document("a.pdf", book(f"{matrix} cm {words}", page=f"/Rotate {rotation}"))
    assert texts(found) == ["one two and six"]


def test_a_right_to_left_page_order_does_not_reverse_words():
    preferences = {"catalog": "/ViewerPreferences<</Direction 90 0 R>>", "objects": ["/R2L"]}
    assert text_of(drawn("one two three"), **preferences) == "one two three"


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("FE DC BA", f"{ONE} {TWO} {THREE}"),
        ("FE new york DC BA", f"{ONE} {TWO} new york {THREE}"),
        ("the words DC BA are old", f"the words {ONE} {TWO} are old"),
    ],
)
def test_right_to_left_words_are_in_the_order_that_they_are_read(shown, expected):
    assert text_of(drawn(shown).replace("/F ", "/H ")) == expected


@pytest.mark.parametrize(
    ("text", "spacing", "expected"),
    [
        ("Reminder", 150, "Reminder"),
        ("FINAL NOTICE", 250, "FINAL NOTICE"),
        ("Pay a fee now!", 200, "Pay a fee now!"),
        ("ABCDE", 2000, "A B C D E"),
    ],
)
def test_spaced_letters_make_words_unless_they_stand_far_apart(text, spacing, expected):
    letters = f" -{spacing} ".join(f"({letter})" for letter in text)
    assert text_of(f"BT /F 12 Tf 72 700 Td [{letters}] TJ ET") == expected


def test_ligatures_with_no_unicode_map_are_spelled_out():
    shown = "o\\013 \\014nal \\015ow o\\016ce ba\\017e", "sta\\033 \\034x \\035y"
    assert text_of(drawn(*shown)) == "off final flow office baffle staff fix fly"


@pytest.mark.parametrize(
    ("text", "expected"),
    [("\rc 1990", "© 1990"), ("c\r 1990", "© 1990"), ("\x0f Item", "  Item"), ("G¨odel", "Gödel")],
)
def test_the_same_codes_outside_a_word_are_no_ligatures(text, expected):
    assert mended(text) == expected


def test_the_words_of_a_tightly_set_line_stay_apart():
    steps = {"users": 26.3, "with": 23.3, "it": 8.6, "all": 13.9, "in": 11.2}
    words = "".join(f"({word}) Tj {step} 0 Td " for word, step in steps.items())
    assert text_of(f"BT /F 12 Tf 72 700 Td {words} (it) Tj ET") == "users with it all in it"


@pytest.mark.parametrize(("rise", "expected"), [(4, "The treaty¹² lapsed."), (-2, "The treaty12 lapsed.")])
def test_a_raised_number_is_no_part_of_its_word(rise, expected):
    mark = f"/F 8 Tf {rise} Ts (12) Tj /F 12 Tf 0 Ts"
    assert text_of(f"BT /F 12 Tf 72 700 Td (The treaty) Tj {mark} ( lapsed.) Tj ET") == expected


def test_a_label_and_its_value_on_one_printed_line_are_one_row():
    items = "(Oak shelf) Tj 300 0 Td (40.00) Tj -300 -14 Td (Pine stool) Tj 300 0 Td (9.50) Tj"
    values_first = "0 -14 Td ($49.50) Tj 0 -14 Td (on receipt) Tj -300 14 Td (Total) Tj 0 -14 Td (Due:) Tj"
    found = document("a.pdf", book(f"BT /F 12 Tf 72 700 Td {items} {values_first} ET"))
    assert texts(found) == ["Oak shelf | 40.00", "Pine stool | 9.50", "Total | $49.50", "Due: | on receipt"]
