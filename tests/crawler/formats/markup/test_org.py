from crawler.model import Kind
from tests.crawler.formats.samples import document, placed


def test_org_has_tags_ids_links_and_citations():
    found = document(
        "a.org",
        ":PROPERTIES:\n:ID: 42\n:END:\n#+TITLE: Tides\n* Spring :Sea:\n- /See/ [[file:my moon.org::*x][it]]\n"
        "- [[id:7][Neap]] [cite:@knuth84]\n#+begin_src c\n*x = 1\n#+end_src\n| a | b |\n|---+---|\n",
    )
    assert placed(found) == [
        (5, Kind.HEADING, "Spring"),
        (6, Kind.PROSE, "See it"),
        (7, Kind.PROSE, "Neap [cite:@knuth84]"),
        (9, Kind.CODE, "*x = 1"),
        (11, Kind.ROW, "a | b"),
    ]
    assert [link.target for link in found.links] == ["my%20moon.org", "id:7", "cite:knuth84", "tag:sea"]
    assert (found.title, found.keys) == ("Tides", ["id:42"])
