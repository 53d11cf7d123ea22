import pytest

from deskrank import Edge, Excerpt, Explanation, Neighbour
from deskrank.export import display
from deskrank.export.branches import flow_diagram, tree_rows
from deskrank.export.plain_text import clipped, safe
from tests.export.answers import composition, hit


def test_safe_text_keeps_its_length_and_loses_every_control():
    text = "".join(map(chr, range(0x10000)))
    shown = safe(text)
    assert len(shown) == len(text) and len(shown.encode().decode().splitlines()) == 1
    assert not set(shown) & set("\0\a\b\x1b\x7f\x9b\u202d\u202e\u2066\u2069")
    assert safe("é 図\tب\r\n", multiline=True) == "é 図\tب \n"


def test_overlapping_highlights_repeat_no_text():
    excerpt = Excerpt(text="abcdef", highlights=((1, 3), (2, 4), (2, 3)), values=((3, 5),))
    assert list(display.segments(excerpt)) == [("a", 0), ("bc", 1), ("de", 2), ("f", 0)]


def test_a_tree_shows_each_links_direction_and_keeps_unlinked_members():
    rows = tree_rows(composition("abcde", "ab", "cb", "ad"))
    assert [(row.prefix + row.label, row.hit.title, row.indent, row.parent) for row in rows] == [
        ("", "a", "│  ", None),
        ("├─ link →", "b", "│  │  ", 0),
        ("│  └─ ← link", "c", "│        ", 1),
        ("└─ link →", "d", "      ", 0),
        ("", "e", "   ", None),
    ]


def test_a_flow_diagram_sums_each_source_and_survives_cycles():
    flows = [("b", "a", 4, False), ("c", "a", 3, False), ("c", "a", 2, True), ("d", "a", 1, False)]
    flows += [("a", "c", 1, False), ("d", "c", 3, False)]
    edges = [
        Edge(source=f"/n/{s}", target=f"/n/{t}", type="link", flow=f, backward=b) for s, t, f, b in flows
    ]
    titles = {f"/n/{name}": name for name in "abcd"}
    explanation = Explanation(
        hit=hit("a"), ranker="default", sentence="", edges=tuple(edges), titles=titles, sources=("/n/d",)
    )
    assert flow_diagram(explanation, widths=(2, 2)) == [
        "a",
        "├◀  50% c (link, link backward)",
        "│   └◀  75% d ★ (link)",
        "├◀  40% b (link)",
        "└◀  10% from 1 more",
    ]


@pytest.mark.parametrize(
    ("position", "place", "fragment"),
    [
        ({"page": 3}, "page 3", "#page=3"),
        ({"line": 14}, "line 14", ""),
        ({"anchor": 'é "x'}, '#é "x', "#%C3%A9%20%22x"),
        ({"anchor": ":~:text=a%20b"}, "", "#:~:text=a%20b"),
    ],
)
def test_an_excerpt_has_a_place_and_an_address(position, place, fragment):
    excerpt = Excerpt(text="x", **position)
    assert display.place(excerpt) == place
    assert display.url(hit("a #1.pdf"), excerpt).endswith(f"/n/a%20%231.pdf{fragment}")


def test_a_card_says_each_thing_once_and_takes_over_the_highlights():
    author = Neighbour(id="author:Ada", type="author", title="Ada", object_type="author", outgoing=True)
    citing = Neighbour(id="/n/b", type="cites", title="Moons", object_type="paper", outgoing=False)
    paper = hit(
        "Tides",
        type="paper",
        fields=(("title", "Tides"), ("author", "Ada"), ("author", "Adam")),
        neighbours=(author, citing),
        summary=(Excerpt(text="Ada, Adam", highlights=((0, 3),)), Excerpt(text="The sea rises.")),
    )
    assert display.card(paper) == [("author", "Ada; Adam"), ("← cites", "Moons")]
    assert display.card_segments(paper, "Ada; Adam") == [("Ada", True), ("; Adam", False)]
    assert [excerpt.text for excerpt in display.passages(paper)] == ["The sea rises."]


def test_a_long_card_in_a_list_keeps_what_is_asked_for_and_a_few_other_fields_but_no_keys():
    names = ["CustomerId", "FirstName", "Company", "Address", "City", "State", "Country", "HomePhone", "Fax"]
    values = ["7", "Ida", "Acme", "1 Quay", "Bergen", "Vestland", "Norway", "555", "556"]
    row = hit(
        "Ida Berg",
        type="Customer",
        fields=tuple(zip(names, values, strict=True)),
        summary=(Excerpt(text="Norway", highlights=((0, 6),)),),
    )
    short = dict(display.card(row, query="ida norway phone"))
    assert list(short) == ["Company", "Country", "HomePhone", "Fax", "…"]
    assert short["…"] == "5 more fields" and len(display.card(row)) == 9


def test_wide_characters_are_clipped_by_their_columns():
    assert [clipped("図書館へ", width) for width in (8, 7, 4)] == ["図書館へ", "図書館…", "図…"]
