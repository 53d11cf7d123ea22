from datetime import date

import pytest

from crawler.dates import date_in_name, parse_date, publication_date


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


@pytest.mark.parametrize(
    "name",
    [
        "2021-03-09.md",
        "2021_03_09.md",
        "Scan 2021.03.09 rent.pdf",
        "IMG_20210309_101500.jpg",
        "Miete 09.03.2021.pdf",
        "March 9th, 2021.md",
        "9_Mar_2021.txt",
    ],
)
def test_a_name_gives_the_date_in_it(name):
    assert date_in_name(name) == date(2021, 3, 9)


@pytest.mark.parametrize("name", ["order 12340101.pdf", "2021-13-40.md", "budget 2021.xlsx", "03-09-2021.md"])
def test_a_serial_number_or_a_doubtful_date_in_a_name_is_no_date(name):
    assert date_in_name(name) is None
