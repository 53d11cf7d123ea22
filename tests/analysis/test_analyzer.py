import random
from itertools import pairwise
from unicodedata import normalize

import pytest
import Stemmer

from crawler.titles import SENTENCE_END
from deskrank.analysis.affixes import uninflected
from deskrank.analysis.analyzer import MAX_WORD_LENGTH, Analyzer, analyzer_for
from deskrank.analysis.languages import STOP_WORDS, detect
from deskrank.analysis.words import parts_of, words_of

ENGLISH = analyzer_for("english")
BITS = [*"aAbZ19 _.@&-+#'\néÉßİıﬁ½²東京한กำ\u0301\u200d🎉Ａ", "word", "HTTP", "Header", "ing", "++"]


def any_text(rng):
    return "".join(chr(rng.randrange(rng.choice([0x250, 0x3400, 0x11000, 0x110000]))) for _ in range(20))


@pytest.mark.parametrize("language", ["english", "german", "turkish", "arabic"])
def test_any_unicode_gives_terms_with_one_space_after_each(language):
    rng, analyzer = random.Random(1), Analyzer(language)
    for _ in range(1000):
        text = any_text(rng)
        stems, forms = analyzer.terms(text)
        assert len(stems.split()) == stems.count(" "), ascii(text)
        assert len(forms.encode().split()) == forms.count(" "), ascii(text)


def test_one_pass_gives_the_terms_and_the_codes_that_separate_passes_do():
    rng, analyzer = random.Random(3), Analyzer("english")
    for round in range(1000):
        texts = [
            "".join(rng.choices([*BITS, *",:(!"], k=10)) if round % 4 else any_text(rng) for _ in range(3)
        ]
        texts = [text.replace("\0", " ") for text in texts]
        found = analyzer.passage_terms(texts, [1, 0, 1])
        assert set(found.forms.split()) == set(analyzer.terms(" ".join(texts)).forms.split()), ascii(texts)
        assert list(zip(found.stems, found.compounds, strict=True)) == list(
            map(analyzer.stems_and_compounds, texts)
        )
        assert found.codes == analyzer.codes(texts[0] + " ") + SENTENCE_END + analyzer.codes(texts[2])


def test_each_passage_of_a_text_in_two_languages_has_its_own():
    texts = ["The houses are on the hill", "Die Häuser sind auf dem Berg", "It was running"]
    analyzer = analyzer_for("english+german")
    assert analyzer.passage_terms(texts, [1, 1, 0]).stems == list(map(analyzer.stems, texts))
    assert "haus/ger" in analyzer.stems(texts[1])


@pytest.mark.parametrize("between", [", ", ". ", "_", ".", " (", ": "])
def test_punctuation_parts_two_codes(between):
    phrase = ENGLISH.codes("check constraints")
    assert phrase in ENGLISH.codes('a "check" constraints') and phrase not in ENGLISH.codes(
        f"check{between}constraints"
    )


def test_cached_chunks_give_the_stems_of_taking_each_word_apart():
    rng, analyzer = random.Random(4), Analyzer("english")
    for round in range(3000):
        text = "".join(rng.choices(BITS, k=10)) if round % 4 else any_text(rng)
        plain = [analyzer.stem(part) for word in words_of(text) for part in parts_of(word)]
        assert analyzer.stems(text).split() == plain, ascii(text)


def test_spans_agree_with_stems_and_stay_in_order():
    rng = random.Random(2)
    for round in range(4000):
        text = "".join(rng.choices(BITS, k=10)) if round % 4 else any_text(rng)
        spans = ENGLISH.spans(text)
        assert [stem for _, _, stem in spans] == ENGLISH.stems(text).split(), ascii(text)
        assert all(0 <= start < end <= len(text) for start, end, _ in spans), ascii(text)
        assert all(one[0] <= other[0] for one, other in pairwise(spans)), ascii(text)


@pytest.mark.parametrize("language", ["english", "french", "russian"])
def test_composed_and_decomposed_text_give_the_same_stems(language):
    rng, analyzer = random.Random(3), analyzer_for(language)
    for _ in range(500):
        text = "".join(rng.choices([*"aeéèüñçåйёếάがパ ", "ée", "ые", " É"], k=8))
        assert analyzer.stems(normalize("NFD", text)) == analyzer.stems(text), text


@pytest.mark.parametrize(
    ("written", "typed"),
    [
        ("crème brûlée", "creme brulee"),
        ("Straße", "strasse"),
        ("Łódź", "lodz"),
        ("İzmir", "izmir"),
        ("الكتــاب", "الكتاب"),
        ("wombat²", "wombat 2"),
        ("C++17", "c++ 17"),
        ("ﬁles", "file"),
        ("ＡＢＣ", "abc"),
        ("ｶﾞｽ", "ガス"),
    ],
)
def test_accents_and_presentation_forms_do_not_count(written, typed):
    assert ENGLISH.stems(written) == ENGLISH.stems(typed)


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("parseHTTPHeader", "pars http header"),
        ("flush_write_buffer", "flush write buffer"),
        ("INV-2024-001", "inv 2024 001"),
        ("500mg", "500 mg"),
        ("EUR49", "eur 49"),
        ("19th", "19th"),
        ("B12", "b12"),
        ("C++", "c++"),
        ("C#", "c#"),
        ("R", "r"),
    ],
)
def test_an_identifier_is_known_whole_and_by_its_parts(word, parts):
    stems, forms = ENGLISH.terms(f"({word}).")
    assert stems.split() == parts.split()
    assert word.lower() in forms.split()


def test_a_dotted_name_gives_the_terms_of_the_names_in_it():
    assert ENGLISH.stems_and_forms("os.get_cwd@v1.2Beta") == ENGLISH.stems_and_forms("os get_cwd v1 2Beta")
    assert [stem for _, _, stem in ENGLISH.spans("v1.2Beta")] == ENGLISH.stems("v1.2Beta").split()


def test_unspaced_scripts_are_cut_into_characters():
    assert ENGLISH.stems("去图书馆read도서관").split() == [*"去图书馆", "read", *"도서관"]


def test_marks_do_not_cut_a_hindi_word():
    assert len(ENGLISH.stems("हिंदी किताब").split()) == 2


def test_encoded_data_is_indexed_by_its_start():
    assert len(ENGLISH.stems("x" * 100_000).strip()) == MAX_WORD_LENGTH


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Die Häuser sind mit dem Zug nicht zu erreichen", "german"),
        ("Les enfants sont dans la maison avec une amie", "french"),
        ("Он был на море, но не для того что", "russian"),
        ("The die is cast in an old den", "english"),
        ("Häuser", "english"),
        ("It is not yet clear what we will do. Die Wohnung ist für uns zu klein.", "english+german"),
        ("It is the mouth of the Río de la Plata, by El Tigre, that we saw.", "english"),
    ],
)
def test_the_language_is_told_by_its_stop_words(text, language):
    assert detect(text, "english") == language


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Wasserrechnung\x00 2024\nKundennummer 48213\nGesamtbetrag 80,00 EUR", "german"),
        ("- boodschappen doen\n- fiets repareren\n- tandarts bellen", "dutch"),
        ("Faktura za elektřinu\nDatum splatnosti\nCelkem k úhradě", "czech"),
        ("- renewing passports\n- booking ferries\n- packing", "english"),
        ("Maria Gonzalez Rodriguez, Juan Perez, Giovanni Rossi", "english"),
    ],
)
def test_a_bill_or_a_list_has_a_language_too(text, language):
    pytest.importorskip("pycld2")
    assert detect(text, "english") == language


@pytest.mark.parametrize(
    "forms",
    ["pass passes passed passing", "agree agrees agreed", "try tries tried trying", "stop stops stopped"],
)
def test_a_word_and_its_inflections_share_one_base(forms):
    assert len(set(map(uninflected, forms.split()))) == 1


def test_every_language_with_a_stemmer_has_stop_words():
    assert {name for name in Stemmer.algorithms() if "porter" not in name} <= STOP_WORDS.keys()
