"""A time in a query prefers what is dated then, and `date:` keeps only that."""

import datetime

import pytest

from tests.indexed_folder import IndexedFolder

LAST_YEAR = datetime.date.today().year - 1


def note(date, text):
    return f"---\ndate: {date}\n---\n{text}"


FILES = {
    "recent.md": note(f"{LAST_YEAR}-06-10", "An invoice from the plumber, for the taps and the drain."),
    "old.md": note("2011-01-05", "Plumber invoice."),
    "story.md": note("2011-02-05", "The last year of the plumber's invoice dispute."),
    "walk.md": note(f"{LAST_YEAR}-06-11", "A walk by the river."),
    "court.md": note("2012-01-01", "The hearing is on June 17th, 2013."),
    "other court.md": note("2012-01-01", "Hearing: 17 July 2013."),
    "2014-04 Rent.md": "Paid the landlord.",
    **{
        f"water-{year}.md": note(
            f"{year + 1}-02-01", f"The charge rose from {year - 1}, and holds in {year + 1}."
        )
        for year in (2015, 2016, 2017)
    },
}


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def indexed(request, tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("time"), FILES, engine=request.param) as indexed:
        yield indexed


def listed(indexed, query):
    return [hit.id.removeprefix(indexed.id("x")[:-1]) for hit in indexed.library.search(query).hits]


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("plumber invoice", "old.md"),
        ("plumber invoice last year", "recent.md"),
        ('plumber invoice "last year"', "story.md"),
        ("the last year of the plumber's invoice", "story.md"),
        ("plumber invoice February 2011", "story.md"),
        ("what was the water charge in FY2016", "water-2016.md"),
        ("charge 2017", "water-2017.md"),
        ("2013-06-17", "court.md"),
        ("hearing 17.06.2013", "court.md"),
        ("5 January 2011", "old.md"),
    ],
)
def test_a_time_prefers_what_is_dated_then_named_for_it_or_has_it_in_writing(indexed, query, first):
    assert listed(indexed, query)[0] == first


def test_a_time_neither_removes_a_match_nor_adds_one_on_another_subject(indexed):
    assert set(listed(indexed, "plumber last year")) == set(listed(indexed, "plumber"))


def test_a_time_alone_lists_what_is_dated_then(indexed):
    assert {"recent.md", "walk.md"} <= set(listed(indexed, "a year ago"))


def test_a_note_says_how_a_time_was_read_unless_it_is_quoted(indexed):
    (note,) = indexed.library.search("plumber a year ago").notes
    assert f"“a year ago” prefers what is dated {LAST_YEAR}" in note
    assert not indexed.library.search('plumber "last year"').notes


def test_a_hit_shows_its_date_only_as_precisely_as_it_is_known(indexed):
    dates = [indexed.library.search(word).hits[0].date for word in ("landlord", "dispute")]
    assert dates == ["2014-04", "2011-02-05"]


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("year:2011", {"old.md", "story.md"}),
        ("date:2011-02", {"story.md"}),
        ('date:"5 Jan 2011"', {"old.md"}),
        ("plumber -date:2011", {"recent.md"}),
    ],
)
def test_a_date_filter_keeps_that_year_month_or_day(indexed, query, names):
    assert set(listed(indexed, query)) == names
