from datetime import date

import pytest

from crawler.dates import parse_date, publication_date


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
        ("1984", "May", date(1984, 5, 1)),
        ("1984-05-07", "", date(1984, 5, 7)),
        ("c. 1984", "Spring", date(1984, 1, 1)),
        ("in press", "5", None),
    ],
)
def test_a_publication_needs_only_a_year(text, month, expected):
    assert publication_date(text, month) == expected
