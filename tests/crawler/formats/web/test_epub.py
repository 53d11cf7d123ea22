import pytest

from crawler.sections import sections
from tests.crawler.formats.samples import (
    document,
    epub,
    targets,
    texts,
    zipped,
)


def book(chapters, hrefs=None, ncx=None, nav=None):
    """`ncx` and `nav` are tables of contents: a title for each address."""
    items = "".join(f'<item id="c{n}" href="{href}"/>' for n, href in enumerate(hrefs or chapters))
    spine = "".join(f'<itemref idref="c{n}"/>' for n in range(len(chapters)))
    items += '<item id="ncx" href="toc.ncx" media-type="application/x-dtbncx+xml"/>'
    items += '<item id="nav" href="nav.xhtml" properties="nav"/>'
    points = "".join(
        f'<navPoint><navLabel><text>{title}</text></navLabel><content src="{href}"/></navPoint>'
        for href, title in (ncx or {}).items()
    )
    links = "".join(f'<li><a href="{href}">{title}</a></li>' for href, title in (nav or {}).items())
    parts = {
        "META-INF/container.xml": '<container><rootfile full-path="all.opf"/></container>',
        "all.opf": f"<opf><manifest>{items}</manifest><spine>{spine}</spine></opf>",
        "toc.ncx": f"<ncx>{points}</ncx>",
        "nav.xhtml": f"<html><nav><ol>{links}</ol></nav></html>",
    }
    return zipped(parts | chapters)


def test_a_book_is_read_in_spine_order_and_its_links_stay_inside_it():
    first = '<title/><p>See <a href="c%201.html">on</a> or <a href="https://example.org/">out</a>.'
    found = document("a.epub", epub(first, "<p>Second"))
    assert texts(found) == ["See on or out.", "Second"]
    assert targets(found) == ["#book/c 1.html", "https://example.org/"]
    assert (found.title, found.date.year) == ("Sea Tales", 1999)


def test_chapters_that_use_the_same_anchor_keep_it_apart():
    found = document("a.epub", epub('<p id="n"><a href="c%201.html#n">On</a>', '<p>Second<p id="n">Note'))
    assert dict(found.anchors)[found.links[0].target.removeprefix("#")] == 2


@pytest.mark.parametrize(
    ("stored", "href"),
    [
        ("pre\u0301face.html", "pr%C3%A9face.html"),
        ("a%20b.html", "a%20b.html"),
        ("Text/a.html", "text\\A.html#top"),
        ("./a.html", "/a.html"),
    ],
)
def test_a_chapter_is_found_however_its_path_is_spelled(stored, href):
    assert texts(document("a.epub", book({stored: "<p>Tides"}, [href]))) == ["Tides"]


def test_a_name_in_utf8_needs_no_flag():
    unflagged = book({"prXXface.html": "<p>Tides"}, ["préface.html"]).replace(b"prXX", "pré".encode())
    assert texts(document("a.epub", unflagged)) == ["Tides"]


def test_svg_pages_and_cdata_are_text():
    chapters = {"1.svg": "<svg><style>a{}</style><text>Tides</text></svg>", "2.xhtml": "<![CDATA[a <b> c]]>"}
    assert texts(document("a.epub", book(chapters))) == ["Tides", "a <b> c"]
    assert texts(document("a.xhtml", chapters["2.xhtml"])) == ["a <b> c"]


@pytest.mark.parametrize("kind", ["ncx", "nav"])
def test_a_chapter_with_no_heading_takes_its_title_from_the_contents(kind):
    chapters = {"1.html": "<h1>Ebb</h1>Out", "2.html": "<p>FLOOD<p>In", "3.html": "Still", "4.html": "More"}
    contents = {"1.html": "One", "2.html": "Flood", "3.html#top": "Slack"}
    found = sections(document("a.epub", book(chapters, **{kind: contents})).passages)
    assert [(section.headings, texts(section)) for section in found] == [
        (("Ebb",), ["Ebb", "Out"]),
        (("FLOOD",), ["FLOOD", "In"]),
        (("Slack",), ["Slack", "Still", "More"]),
    ]
