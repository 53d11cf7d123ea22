from datetime import date

import pytest

from deskrank.query.times import date_named, find_times

TODAY = date(2024, 3, 31)


@pytest.mark.parametrize(
    ("period", "day"),
    [
        ("today", TODAY),
        ("Yesterday", date(2024, 3, 30)),
        ("30d", date(2024, 3, 1)),
        ("2w", date(2024, 3, 17)),
        ("1m", date(2024, 2, 29)),
        ("6m", date(2023, 9, 30)),
        ("1y", date(2023, 3, 31)),
        ("2021/5", date(2021, 5, 1)),
    ],
)
def test_a_day_may_be_named_by_how_long_ago_it_was(period, day):
    assert date_named(period, TODAY) == day


@pytest.mark.parametrize("period", ["soon", "2024-13", "0000", "99999y", "3x", ""])
def test_what_names_no_day_gives_none(period):
    assert date_named(period, TODAY) is None


@pytest.mark.parametrize(
    ("words", "period"),
    [
        ("last month", "2024-02"),
        ("this year", "2024"),
        ("last week", "2024-03-18 to 2024-03-24"),
        ("Last Friday", "2024-03-29"),
        ("three years ago", "2021"),
        ("a couple of months ago", "2024-01"),
        ("past 10 days", "2024-03-21 to 2024-03-31"),
        ("last spring", "2023-03-01 to 2023-05-31"),
        ("last winter", "2023-12-01 to 2024-02-29"),
        ("this summer", "2024-06-01 to 2024-08-31"),
        ("last March", "2023-03"),
        ("in June", "2023-06"),
        ("Q2 2022", "2022-04-01 to 2022-06-30"),
        ("FY22", "2022"),
        ("März 2021", "2021-03"),
        ("5th of May, 2021", "2021-05-05"),
        ("since 2019", "2019-01-01 or later"),
        ("before last year", "2022-12-31 or earlier"),
    ],
)
def test_a_time_in_plain_words_names_its_days(words, period):
    (time,) = find_times(f"the bill {words}, please", TODAY)
    assert (time.text, str(time.period)) == (words, period)


@pytest.mark.parametrize(
    "text",
    [
        "this may fail",
        "beans in Spring",
        "the last day",
        "CVE-2021-44228",
        "$2000",
        "date.today()",
        "port 8080",
    ],
)
def test_words_that_only_look_like_a_time_are_none(text):
    assert find_times(text, TODAY) == []
