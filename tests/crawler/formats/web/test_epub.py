from tests.crawler.formats.samples import (
    document,
    epub,
    targets,
    texts,
)


def test_a_book_is_read_in_spine_order_and_its_links_stay_inside_it():
    first = '<title/><p>See <a href="c%201.html">on</a> or <a href="https://example.org/">out</a>.'
    found = document("a.epub", epub(first, "<p>Second"))
    assert texts(found) == ["See on or out.", "Second"]
    assert targets(found) == ["#book/c 1.html", "https://example.org/"]
    assert (found.title, found.date.year) == ("Sea Tales", 1999)


def test_chapters_that_use_the_same_anchor_keep_it_apart():
    found = document("a.epub", epub('<p id="n"><a href="c%201.html#n">On</a>', '<p>Second<p id="n">Note'))
    assert dict(found.anchors)[found.links[0].target.removeprefix("#")] == 2
