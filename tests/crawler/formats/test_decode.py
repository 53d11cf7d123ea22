import random

import pytest

from crawler.decode import decode_html, decode_text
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
        ("It’s “£5” — naïve", "cp1252"),
        ("José Müller, Søren Ibáñez", "cp1252"),
        ("Schöne Grüße aus München", "cp850"),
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


def test_accents_after_a_long_ascii_start_decide_the_guess():
    text = "plain line\n" * 20_000 + POLISH
    assert decode_text(text.encode("cp1250")) == text


def test_a_stray_byte_does_not_garble_utf8():
    assert decode_text(FRENCH.encode() + "déjà".encode("cp1252")) == FRENCH + "déjà"


def test_every_line_break_becomes_a_line_feed():
    assert decode_text(b"a\r\nb\rc\n") == "a\nb\nc\n"


@pytest.mark.parametrize("text", ["", "A heron \x1b]0;title\x07 flew.", "log line\n" * 50 + "\0\0 more"])
def test_a_few_control_codes_do_not_make_text_binary(text):
    assert decode_text(text.encode()) == text


@pytest.mark.parametrize("data", [random.Random(1).randbytes(3000), bytes(100), b"\x7fELF\2\1\1\0\0\0\3\0>"])
def test_binary_data_is_refused(data):
    with pytest.raises(Unreadable, match=r"^binary"):
        decode_text(data)


@pytest.mark.parametrize(
    "head",
    [
        "<meta charset=koi8-r>",
        '<META content="text/html; charset=KOI8-R" http-equiv="Content-Type">',
        f"<!-- {'x' * 9000} --><meta charset='koi8-r'>",
        "<!-- <meta charset=latin1> --><meta charset=bogus><meta charset=koi8-r>",
        '<p title="<meta charset=latin1>"><meta charset=koi8-r>',
        '<?xml version="1.0" encoding="koi8-r"?>',
    ],
)
def test_a_page_is_read_in_the_encoding_it_declares(head):
    assert decode_html(f"{head}aЖa".encode("koi8-r")).endswith("aЖa")


def test_latin_1_means_windows_western_as_in_browsers():
    assert decode_html(b"<meta charset=iso-8859-1>\x80").endswith("€")


@pytest.mark.parametrize("label", ["base64", "unknown-8bit", "\0", "utf-8", "idna"])
def test_a_wrong_label_falls_back_to_a_guess(label):
    assert decode_text(FRENCH.encode("cp1252"), label) == FRENCH


def test_one_stray_zero_byte_does_not_make_a_short_text_binary():
    assert decode_text("Body café here.\0\n".encode()) == "Body café here.\0\n"
