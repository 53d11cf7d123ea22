"""A report reads well as it stands."""

import pytest
from selectolax.lexbor import LexborHTMLParser

from deskrank import Excerpt, Place
from deskrank.export import display
from deskrank.export.citations import citation
from tests.export.answers import hit

FILES = {
    "wal.html": '<title>WAL</title><h1>WAL</h1><p>Intro.<h2 id="t">Tuning</h2><p>Slowly.'
    '<h3 id="c">Checkpoints</h3>'
    '<p>A checkpoint flushes pages. See <a href="disk.md">disks</a> and <a href="fsync.md">fsync</a>.',
    "disk.md": "# Disks\n\nThey spin during a checkpoint. [Back](wal.html)",
    "fsync.md": "# Fsync\n\nIt waits.",
    "refs.bib": "@article{k, title={Tides}, author={Byron, Ada and van der Berg, Jan}, journal={Sea Letters},"
    " year=1843, pages={1--9}, abstract={The moon pulls the ocean.}}",
}


@pytest.fixture
def report(folder, library, tmp_path):
    library.index(folder.fill(FILES))

    def report(query, ending):
        library.export(library.search(query, ranker="text"), tmp_path / f"r.{ending}", force=True)
        return (tmp_path / f"r.{ending}").read_text("utf-8")

    return report


def test_a_passage_stands_under_its_headings_and_opens_at_its_anchor(report):
    page = LexborHTMLParser(report("flushes", "html"))
    assert page.css_first("h1").text() == "flushes"
    assert page.css_first("h4").text() == "Tuning › Checkpoints"
    assert all(page.css_first(link).attributes["href"].endswith("wal.html#c") for link in ("h2 a", "cite a"))


@pytest.mark.parametrize("ending", ["md", "html"])
def test_a_paper_is_cited_by_author_and_year(report, ending):
    text = report("moon", ending).replace("\\", "")
    assert text.count("Byron and van der Berg (1843)") == 2
    assert "Ada Byron, Jan van der Berg. Sea Letters" in text and "pulls the ocean" in text
    assert "pages" not in text.replace('class="pages"', "")


@pytest.mark.parametrize(
    ("authors", "date", "cited"),
    [
        (["Martin Luther King Jr."], "1963-01-01", "King (1963)"),
        (["Wei Wang 0001", "B. Li", "C. Wu"], "2007-01-01", "Wang et al. (2007)"),
        ([], None, "Anonymous (no date)"),
    ],
)
def test_a_citation_has_surnames(authors, date, cited):
    fields = (*(("author", name) for name in authors), ("date", date))
    assert citation(hit("p", type="paper", date=date, fields=fields)) == cited


def test_a_page_is_shown_with_its_printed_number():
    book = hit("b.pdf", section=Place(page=9, label="iii"))
    assert display.place(Excerpt(text="x", page=9, label="iii")) == "page 9 (printed iii)"
    assert display.place(Place(page=3, label="3")) == "page 3"
    assert display.place(Place(line=40, label="12:05")) == "12:05"
    assert display.url(book).endswith("b.pdf#page=9")
