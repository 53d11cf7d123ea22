import random

import pytest

from crawler.decode import decode_text
from crawler.model import Unreadable

FRENCH = "Le café près de la gare sert une crème brûlée très appréciée.\n"
POLISH = "Wczoraj kupiłem świeże bułki i masło, a książkę zostawiłem w pociągu.\n"
RUSSIAN = "Вчера мы долго гуляли по старому городу и говорили о новой работе.\n"
JAPANESE = "来週の会議は東京で行います。資料は明日までに送ってください。\n"


@pytest.mark.parametrize("text", [FRENCH, RUSSIAN, JAPANESE, "plain"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
def test_unicode_is_read_with_or_without_a_mark(text, codec):
    assert decode_text(text.encode(codec)) == text


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        (FRENCH, "cp1252"),
        (FRENCH, "mac-roman"),
        ("café", "cp1252"),
        ("name,city\nJosé,Málaga\nZoë,Köln\n", "cp1252"),
        ("Schöne Grüße aus München, wo wir früh über die größte Brücke müssen.", "cp850"),
        (POLISH, "cp1250"),
        (POLISH, "iso8859-2"),
        ("Včera jsme šli přes náměstí k řece.", "cp1250"),
        ("Yarın sabah çarşıya gideceğiz.", "cp1254"),
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "koi8-r"),
        ("Αύριο το πρωί θα πάμε στην αγορά για να πάρουμε ψωμί.", "cp1253"),
        (JAPANESE, "shift_jis"),
        (JAPANESE, "euc_jp"),
        (JAPANESE, "iso2022_jp"),
        ("我们明天去图书馆看书，然后一起在学校的食堂吃饭。", "gbk"),
        ("내일 도서관에서 만나요. 회의는 오후 세 시에 시작합니다.", "euc_kr"),
    ],
)
def test_a_legacy_encoding_is_guessed_from_one_sentence(text, codec):
    assert decode_text(text.encode(codec)) == text


@pytest.mark.parametrize("text", ["Größe", "it’s ok", "Total: 25 €", "año 2020", "Åsa Öberg", "Straße 5"])
def test_a_few_western_letters_are_not_taken_for_a_rare_encoding(text):
    assert decode_text(text.encode("cp1252")) == text


def test_one_accent_among_many_figures_is_western():
    text = (
        "".join(f"{day:02}/03/2024;CB MARCHE;-{day},20\n" for day in range(1, 28)) + "28/03/2024;Hôtel;-4,50"
    )
    assert decode_text(text.encode("cp1252")) == text


def test_utf8_may_start_late_or_be_cut_short():
    text = "plain line\n" * 40_000 + POLISH
    assert decode_text(text.encode()) == text
    assert decode_text((FRENCH + "é").encode()[:-1]) == FRENCH + "\ufffd"


def test_ruled_lines_do_not_hide_an_encoding():
    text = ("~" * 78 + "\n" + RUSSIAN) * 40
    assert decode_text(text.encode("koi8-r")) == text


def test_the_charset_that_a_mail_declares_wins():
    assert decode_text("<meta charset=cp1251>Ж".encode("koi8-r"), "koi8-r").endswith("Ж")
    assert decode_text("Søren’s".encode("cp1252"), "ISO-8859-1") == "Søren’s"


@pytest.mark.parametrize("label", ["iso-8859-1", "utf-16"])
def test_a_page_saved_again_as_utf8_may_keep_its_old_label(label):
    for page in f"<meta charset={label}>{FRENCH}", f"<meta charset={label}> {FRENCH}":
        assert decode_text(page.encode()) == page


def test_every_line_break_becomes_a_line_feed():
    assert decode_text(b"a\r\nb\rc\n") == "a\nb\nc\n"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "BMW parts",
        "\x1b[31mred\x1b[0m",
        "A heron \x1b]0;title\x07 flew.",
        "log line\n" * 50 + "\0\0 more",
    ],
)
def test_control_codes_or_a_look_alike_signature_do_not_make_text_binary(text):
    assert decode_text(text.encode()) == text


@pytest.mark.parametrize(
    "data", [random.Random(1).randbytes(3000), bytes(100), b"\x7fELF\2\1\1" + bytes(9) + b"\3\0>\0\1"]
)
def test_binary_data_is_refused(data):
    with pytest.raises(Unreadable, match=r"^binary"):
        decode_text(data)


@pytest.mark.parametrize(
    "head",
    [
        "<meta charset=koi8-r>",
        '<META content="text/html; charset=KOI8-R" http-equiv="Content-Type">',
        "<!-- <meta charset=latin1> --><meta charset=bogus><meta charset=koi8-r>",
        '<?xml version="1.0" encoding="koi8-r"?>',
    ],
)
def test_a_page_is_read_in_the_encoding_it_declares(head):
    assert decode_text(f"{head}aЖa".encode("koi8-r")).endswith("aЖa")


def test_latin_1_means_windows_western_as_in_browsers():
    assert decode_text(b"<meta charset=iso-8859-1>\x80").endswith("€")


@pytest.mark.parametrize("label", ["base64", "unknown-8bit", "\0", "utf-8", "idna"])
def test_a_wrong_label_falls_back_to_a_guess(label):
    assert decode_text(FRENCH.encode("cp1252"), label) == FRENCH


def test_one_stray_zero_byte_does_not_make_a_short_text_binary():
    assert decode_text("Body café here.\0\n".encode()) == "Body café here.\0\n"
