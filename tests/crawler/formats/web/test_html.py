import datetime
import random

import pytest
from selectolax.lexbor import LexborHTMLParser

from crawler.formats.web.html import parse_html
from crawler.model import Kind, Unreadable

BLOCKS = ["p", "div", "ul", "ol", "blockquote", "section", "pre", "h2", "dl", "figure", "dialog"]
INLINE = ["b", "I", "span", "code", "em", "x-widget"]
ATTRIBUTES = ["", "", " id=x", ' class="a b"', ' title="a > b"', " alt='<i>\"'", "\nhidden", ' a="1"b="2"']
ATTRIBUTES += [' title=">"', ' id="x"']
TEXTS = [
    "fig",
    "plum ",
    " é ",
    "a < b",
    "c > d",
    "&amp;lt;",
    "&eacute",
    "&#x41;",
    " & ",
    "<3 ",
    "'",
    '"',
    "\n",
]
UNSEEN = [
    "<!-- <p>no</p> -->",
    "<!-->",
    "<script>if (a<b) '</p>'</script>",
    "<STYLE media=all>p > b {}</STYLE >",
    "<![CDATA[ no ]]>",
    "<?php no ?>",
    "<br>",
    "<hr/>",
]
LINKS = '<a href="a.html">Alpha</a> | <a href="b.html">Beta</a>'


def soup(rng, depth=0):
    pieces = []
    for _ in range(rng.randint(1, 5)):
        kind, attributes = rng.random(), rng.choice(ATTRIBUTES)
        if kind < 0.45 or depth > 3:
            pieces.append(rng.choice(TEXTS))
        elif kind < 0.6:
            pieces.append(rng.choice(UNSEEN))
        elif kind < 0.75:
            tag = rng.choice(INLINE)
            pieces.append(f"<{tag}{attributes}>{rng.choice(TEXTS)}" + rng.choice([f"</{tag}>", ""]))
        elif kind < 0.8:
            pieces.append(f"<table><tr><td>{soup(rng, 4)}<td{attributes}>{soup(rng, 4)}</table>")
        else:
            tag = rng.choice(BLOCKS)
            inside = soup(rng, 4 if tag in ("p", "h2") else depth + 1)
            pieces.append(f"<{tag}{attributes}>{inside}</{tag}>")
    return "".join(pieces)


def shown_by_a_browser(node):
    if node.tag == "-text":
        return node.text_content
    if node.tag in ("script", "style", "-comment"):
        return ""
    inside = "".join(map(shown_by_a_browser, node.iter(include_text=True)))
    return f" {inside} " if node.tag in [*BLOCKS, "table", "td", "br", "hr"] else inside


def words(markup):
    return [word for p in parse_html(markup, "/a").passages for word in p.text.split() if word != "|"]


def links(markup):
    return [(link.target, link.type) for link in parse_html(markup, "/a").links]


def test_the_words_of_tag_soup_are_those_that_a_browser_shows():
    rng = random.Random(1)
    for _ in range(1500):
        markup = "<!doctype html><body>" + soup(rng)
        assert words(markup) == shown_by_a_browser(LexborHTMLParser(markup).body).split(), markup


def test_a_character_reference_of_thousands_of_digits_does_not_cost_the_page():
    assert words(f"one &#{'1' * 5000}; two")[::2] == ["one", "two"]


def test_no_jumble_of_markup_raises():
    rng = random.Random(2)
    bits = [*"<>/\"'= \1\2\3\4\5&#", "<a href=", "<a name=x>", "<nav>", "</nav>", "<div id=", "<meta name=a "]
    bits += ["content=", "<h1>", "<tr>", "<title>", "<base href=//[", "&#1;", "<p data-sourcepos=", "9", "x"]
    for _ in range(3000):
        page = parse_html("".join(rng.choices(bits, k=25)), "/a")
        assert all(passage.text.strip() for passage in page.passages)


@pytest.mark.parametrize(
    ("markup", "shown"),
    [
        ("one <!-- never closed <p>two", "one"),
        ("one <script>never closed", "one"),
        ('one <p title="never closed>two', "one"),
        ('<script src="a.js"/><p>one', "one"),
        ("<h1>one<p>two<li>three", "one two three"),
        ("<ruby>漢<rt>kan</rt></ruby>字", "漢字"),
        ("<noscript>Turn on scripts</noscript><template><p>row</template>one", "one"),
        ('<input value="<script>"><p>one<img alt="<!--"> two', "one two"),
    ],
)
def test_odd_markup_shows_what_it_would_in_a_browser(markup, shown):
    assert words(markup) == shown.split()


def test_a_thread_that_is_served_in_noscript_is_read():
    assert len(words(f"<noscript><p>{'reply ' * 200}</noscript>")) == 200


def test_passages_know_their_kind_and_anchor():
    page = parse_html(
        '<title>A &amp;\n B</title><h2 id="s">Head¶</h2><dl><dt>term<dd><a name="d"></a>sense</dl>'
        "<pre>\n a\n  b</pre><table><tr><td>x<td>y</table>",
        "/a",
    )
    assert page.title == "A & B"
    assert [(p.text, p.kind, p.anchor) for p in page.passages] == [
        ("Head", Kind.HEADING, "s"),
        ("term", Kind.TERM, "s"),
        ("sense", Kind.PROSE, "d"),
        (" a\n  b", Kind.CODE, "d"),
        ("x | y", Kind.ROW, "d"),
    ]


def test_a_table_that_lays_out_a_page_is_no_row():
    page = parse_html(f"<table><tr><td>side<td><h1>Head</h1><p>{'long ' * 300}<p>end</table>", "/a")
    assert [p.text[:4] for p in page.passages] == ["side", "Head", "long", "end"]
    assert page.title == "Head"


@pytest.mark.parametrize(
    "box",
    [
        "<nav>{}</nav>",
        "<footer>{}</footer>",
        '<nav><div class="sub-nav">Summary of all the parts of this page: {}</div></nav>',
        '<div role="navigation">{}</div>',
        "<ul id=top-menu>{}</ul>",
    ],
)
def test_a_menu_gives_template_links_and_no_text(box):
    markup = box.format(LINKS) + "<p>Body"
    assert words(markup) == ["Body"]
    assert links(markup) == [("a.html", "template"), ("b.html", "template")]


@pytest.mark.parametrize(
    "markup",
    [
        f'<div class="wy-nav-content"><h1>Setup</h1><p>kept {LINKS}</div>',
        f'<div class="has-navbar"><p>A short page whose text is kept, with a link. {LINKS}</div>',
        f"<nav>{LINKS}<p>kept, since the menu never closes",
        f"<footer>Our account number is kept here: 12 3456. {LINKS}</footer>",
        '<div class="menu"><p>Soup of the day, kept warm</div>',
    ],
)
def test_prose_survives_markup_that_calls_it_a_menu(markup):
    assert "kept" in " ".join(words(markup))


def test_a_menu_that_never_closes_does_not_hide_the_next():
    assert words(f"<header><div>Top<nav>{LINKS}</nav><p>Body") == ["Top", "Body"]


@pytest.mark.parametrize(
    ("base", "target"),
    [("../d/", "../d/b.html"), ("/d/i.html", "/d/b.html"), ("http://x.test/d/", "http://x.test/d/b.html")],
)
def test_links_follow_the_base(base, target):
    assert links(f'<base href="{base}"><p>See <A HREF=b.html>it</A> <a href="#top">up</a>') == [
        (target, "link"),
        ("#top", "link"),
    ]


def test_metadata_gives_the_date_author_and_address():
    page = parse_html(
        '<meta name="Date" content="2024-03-05T10:00"><meta name=author content="Ada Byron">'
        '<link rel=canonical href="https://x.test/a">',
        "/a",
    )
    assert page.date == datetime.date(2024, 3, 5)
    assert ([link.target for link in page.links], page.keys) == (["author:Ada Byron"], ["https://x.test/a"])


def test_links_keep_their_fragments():
    markup = '<p>See <a href="b.html#c">c</a>, <a href="b.html#d">d</a>, <a href="#e">e</a> <a href="#">f</a>'
    assert [target for target, _ in links(markup)] == ["b.html#c", "b.html#d", "#e"]


def test_every_anchor_points_at_its_passage():
    page = parse_html(
        f"<nav id=menu>{LINKS}</nav><p id=a>One <span id=b>two</span><a name=c></a><h2>Head<a id=d></a></h2>"
        "<a id=e></a><section id=f><span id=g></span><h2>Next</h2><p id=a>Last</section><a id=end></a>",
        "/a",
    )
    assert dict(page.anchors) == {"menu": 0, "a": 0, "b": 0, "c": 1, "d": 1, "e": 2, "f": 2, "g": 2, "end": 3}
    assert [passage.anchor for passage in page.passages] == ["a", "c", "f", "a"]


def test_deep_nesting_within_the_limit_is_read():
    assert words("<div>" * 3000 + "deep" + "<p><font size=2>" * 3000) == ["deep"]


@pytest.mark.parametrize("unit", ["<div>", "<UL><li>", "<p><b id={}>x"])
def test_nesting_past_the_limit_is_refused(unit):
    with pytest.raises(Unreadable, match="too deeply nested"):
        parse_html("".join(map(unit.format, range(6000))), "/a")


def test_the_text_of_a_page_of_frames_is_read():
    assert words("<frameset><frame src=a.html><noframes><p>Plain words</noframes></frameset>") == [
        "Plain",
        "words",
    ]


def test_a_link_to_the_author_s_page_names_no_author():
    page = parse_html(
        '<link rel="author" href="about.html"><meta name="author" content="Ida Voss">', "a.html"
    )
    assert [link.target for link in page.links] == ["author:Ida Voss"]
