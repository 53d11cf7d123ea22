import pytest

from crawler.model import Document, Link, Passage
from crawler.names import fragment_code
from deskrank.index.storage.body import Body
from deskrank.index.storage.page_links import PageLinks

NOTE = "# Terms\nWelcome.\n\n## Money & Time\nWe pay it back. ^back\n\n## Other\nNothing else.\n"
PAGE = '<h1>Terms</h1><p>Welcome.<h2 id="é">Money &amp; Time</h2><p>We pay it back.<h2>Other</h2><p>Nothing.'


def heading_found(library, folder, name):
    (hit,) = [hit for hit in library.search("refunds").hits if hit.id == folder.id(name)]
    return hit.section.heading


@pytest.mark.parametrize(
    "link",
    [
        "[[terms#Money & Time|refunds]]",
        "See [[terms#Terms#Money & Time|refunds]].",
        "See [[terms#^back|refunds]].",
        "- [refunds](terms.md#money--time)",
        "See [refunds](terms.md#Money%20&%20Time).",
    ],
)
def test_a_links_text_counts_for_the_section_that_it_points_at(folder, library, link):
    library.index(folder.fill({"terms.md": NOTE, "a.md": link}))
    assert heading_found(library, folder, "terms.md") == "Money & Time"


def test_a_link_that_moves_to_another_section_takes_its_text_along(folder, library):
    library.index(folder.fill({"terms.md": NOTE, "a.md": "See [[terms#Money & Time|refunds]]."}))
    library.index(folder.fill({"a.md": "See [[terms#Other|refunds]]."}))
    assert heading_found(library, folder, "terms.md") == "Other"


def test_a_web_pages_fragment_is_percent_encoded(folder, library):
    library.index(folder.fill({"t.html": PAGE, "a.html": '<p>See <a href="t.html#%C3%A9">refunds</a>.'}))
    assert heading_found(library, folder, "t.html") == "Money & Time"


def test_links_inside_a_document_name_its_anchors_and_pages():
    passages = [Passage("word " * 500, page=1), Passage("Two.", page=2), Passage("Three.", page=3)]
    links = [Link("#page=2", text="costs"), Link("#page=2&zoom=9", text="costs"), Link("#end", text="index")]
    document = Document("a.pdf", "", passages, [*links, Link("#gone", text="lost")], anchors=[("end", 2)])
    body = Body(passages)
    last = len(body.section_starts) - 1
    stored = PageLinks.unpack(PageLinks.of(document, body).pack())
    assert stored.inner == [(last - 1, "costs", 2), (last, "index", 1)]
    assert stored.sections[fragment_code("page=1")] == 0
