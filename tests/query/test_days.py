from datetime import date

import pytest

from deskrank.query.parser import first_day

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
    assert first_day(period, TODAY) == day


@pytest.mark.parametrize("period", ["soon", "2024-13", "0000", "99999y", "3x", ""])
def test_what_names_no_day_gives_none(period):
    assert first_day(period, TODAY) is None
