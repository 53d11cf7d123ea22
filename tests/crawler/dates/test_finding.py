import random
from datetime import date

import pytest
import Stemmer

from crawler.dates import find_dates, parse_date, publication_date
from crawler.dates.months import month_named, names_of


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-05T23:00:00-08:00",
        "2024/03/05",
        "D:20240305101500Z",
        "<2024-03-05 Tue>",
        "5.3.2024",
        "05-MAR-2024",
        "Tuesday, 5 March 2024",
        "March 5, 2024",
        "Mar. 5th, 2024",
        "the 5th of March 2024",
        "05MAR2024",
        "5-Mar-24",
        "05.03.24",
        "5. MÄRZ 2024",
        "5 de marzo de 2024",
        "5 марта 2024 г.",
        "5 Μαρτίου 2024",
        "2024. március 5.",
        "2024 m. kovo 5 d.",
        "2024ko martxoaren 5a",
        "5 मार्च 2024",
        "5 mrt. 2024",
        "2024年3月5日",
    ],
)
def test_a_date_is_read_in_its_common_forms(text):
    assert parse_date(text) == date(2024, 3, 5)


@pytest.mark.parametrize("text", ["", "01/02/2024", "2024-02-30", "1601-01-01T00:00:00Z", "1712031234"])
def test_an_ambiguous_or_impossible_date_is_none(text):
    assert parse_date(text) is None


@pytest.mark.parametrize(
    ("text", "month", "expected"),
    [
        ("1984", "May", "1984-05"),
        ("1984-05-07", "", "1984-05-07"),
        ("c. 1984", "Spring", "1984"),
        ("in press", "5", "None"),
    ],
)
def test_a_publication_needs_only_a_year(text, month, expected):
    assert str(publication_date(text, month)) == expected


def test_each_date_in_a_text_comes_with_its_place_and_its_readings():
    text = "Due 03/05/2024, sent 25/04/2024, for April 2024."
    assert [(text[one.start : one.end], *map(str, one.readings)) for one in find_dates(text)] == [
        ("03/05/2024", "2024-05-03", "2024-03-05"),
        ("25/04/2024", "2024-04-25"),
        ("April 2024", "2024-04"),
    ]


@pytest.mark.parametrize("text", ["MacBook 13 Pro 2020", "version 3.11.12", "10.12.10.11", "pages 1999-2004"])
def test_a_model_a_version_or_a_range_is_no_date(text):
    assert find_dates(text) == []


def test_every_language_with_a_stemmer_has_its_months():
    for language in (name for name in Stemmer.algorithms() if "porter" not in name):
        assert [month_named(names_of(n, language)[0]).number for n in range(1, 13)] == list(range(1, 13))


def test_seeking_only_near_hints_finds_what_seeking_everywhere_does(monkeypatch):
    dates = [
        "2024-03-05",
        "5 March 2024",
        "September 30th, 2021",
        "31 de septiembre de 2019",
        "3/4/24",
        "May 2020",
    ]
    bits = [*dates, "2021. szeptember 30", "05-Mar-24", "1999", "12", "of", "March", ",", "-", "word " * 7]
    rng = random.Random(1)
    texts = [" ".join(rng.choices(bits, k=12)) for _ in range(300)]
    found = list(map(find_dates, texts))
    monkeypatch.setattr("crawler.dates._stretches_with_hints", lambda text: [(0, len(text))])
    assert found == list(map(find_dates, texts)) and sum(map(len, found)) > 1000
