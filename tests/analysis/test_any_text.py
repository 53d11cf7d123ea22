"""What holds for the parser and the analyzer whatever is typed, on seeded random text."""

import random
from fnmatch import fnmatchcase
from itertools import pairwise

import pytest

from deskrank.analysis.analyzer import MARKS, analyzer_for, fitting
from deskrank.query.parser import MAX_QUERY_LENGTH, parse, positive
from deskrank.query.query_term import highlights, query_terms
from tests.analysis.typing_errors import long_text, random_text

LANGUAGES = ["english", "french", "arabic", "english+german"]


def test_any_text_parses_and_only_its_start_counts():
    rng = random.Random(0)
    for text in [*(long_text(rng) for _ in range(150)), *(random_text(rng) for _ in range(3000))]:
        query = parse(text)
        assert all(wanted.text.strip() for wanted in query.wanted), ascii(text[:200])
        assert {leaf for clause in query.conditions for leaf in positive(clause)} <= set(query.wanted)
        assert query[:2] == parse(text[:MAX_QUERY_LENGTH])[:2]
        assert query.notes or len(text) <= MAX_QUERY_LENGTH


@pytest.mark.parametrize("language", LANGUAGES)
def test_any_text_gives_terms_that_an_engine_can_take(language):
    rng, analyzer = random.Random(1), analyzer_for(language)
    for text in [*(long_text(rng)[:20_000] for _ in range(10)), *(random_text(rng) for _ in range(1000))]:
        stems, forms = analyzer.stems_and_forms(text)
        assert [stem for _, _, stem in analyzer.spans(text)] == stems.split(), ascii(text[:200])
        assert len(forms.encode().split()) == forms.count(" ") - 1, ascii(text[:200])
        assert all(len(term.encode()) < 16_000 for term in forms.split() + stems.split())


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_text_holds_and_highlights_each_plain_word_typed_from_it(language):
    rng, analyzer = random.Random(2), analyzer_for(language)
    for _ in range(1000):
        text = random_text(rng).replace("\u0301", "")
        for wanted in parse(text).wanted:
            for word in query_terms(wanted, [language]):
                spans = highlights(text, [word], analyzer)
                assert all(0 <= start < end <= len(text) for start, end in spans), ascii(text)
                assert all(one[1] < other[0] for one, other in pairwise(spans)), ascii(text)
                assert bool(spans) == word.is_in(*analyzer.stems_and_forms(text)), ascii(text)
                assert spans or wanted.match != "word" or ":" in text, ascii(text)


def test_a_pattern_fits_the_words_that_trying_each_would_give():
    rng = random.Random(3)
    for _ in range(2000):
        forms = ["".join(rng.choices("abü-~", k=rng.randint(1, 5))) for _ in range(20)]
        pattern = "".join(rng.choices("abü**", k=3)) + rng.choice(["a", "b*"])
        plain = [form for form in forms if fnmatchcase(form, pattern) and not form.startswith(MARKS)]
        assert list(fitting(f" {' '.join(forms)} ", pattern)) == plain, pattern


def test_a_long_text_has_the_same_terms_wherever_it_is_cut(monkeypatch):
    rng, analyzer = random.Random(4), analyzer_for("english")
    texts = [random_text(rng) for _ in range(500)]
    whole = list(map(analyzer.stems_and_forms, texts))
    monkeypatch.setattr("deskrank.analysis.analyzer._BYTES_AT_ONCE", 3)
    assert list(map(analyzer.stems_and_forms, texts)) == whole
