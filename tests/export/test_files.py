import csv
import json
import os
import random
import sys
from itertools import combinations

import pyromark
import pytest
from selectolax.lexbor import LexborHTMLParser

from deskrank import BadRequest, CannotWrite, Composition, Edge, Excerpt, Results
from deskrank.export.files import export
from tests.export.answers import composition, hit

EXTENSIONS = ("md", "html", "json", "csv")
MODES = ("pages", "objects", "composed", "trees", "pipeline", "digest", "rank", "similar", "collection")
TRAPS = (
    *(
        "<script>x()</script>",
        "<img src=x>",
        "![a](b)",
        "[a](b)",
        "*a*",
        "_a_",
        "`a`",
        "```",
        "~~a~~",
        "&amp;",
    ),
    *(
        "# ",
        "- ",
        "+ ",
        "1. ",
        "2) ",
        "> ",
        "---",
        "===",
        "\\",
        "|",
        "!",
        '"',
        "http://a.b",
        "www.a.b",
        "{}",
        "a ",
    ),
)


@pytest.fixture
def written(tmp_path):
    def written(extension, *answers, query="q", mode="pages"):
        path = tmp_path / f"out.{extension}"
        export(Results(query=query, mode=mode, hits=answers), path, force=True)
        return path.read_bytes().decode("utf-8-sig")

    return written


def rendered(extension, text):
    if extension == "md":
        text = pyromark.html(
            text, options=pyromark.Options.ENABLE_TABLES | pyromark.Options.ENABLE_STRIKETHROUGH
        )
    return LexborHTMLParser(text)


def rows(text):
    return list(csv.DictReader(text.splitlines(keepends=True)))


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_every_mode_holds_every_passage_however_odd_the_names(written, extension):
    odd = hit("r\udce9\x1b", offline=True, summary=(Excerpt(text="A heron stood.", line=3),))
    shared = hit("birds", id="tag:birds", type="tag", path=None)
    for mode in MODES:
        text = written(extension, odd, shared, composition("abc", "ab"), composition("d"), mode=mode)
        assert all(part in text for part in ("A heron stood.", "offline", "tag:birds", "/n/c", "/n/d"))
        assert "\x1b" not in text
        assert written(extension, mode=mode, query="")


@pytest.mark.parametrize("extension", ["md", "html"])
def test_text_is_never_markup(written, extension):
    def page(text):
        cut = len(text) // 2
        summary = [Excerpt(text=text, heading=f"{text}x", highlights=((0, cut),) * (len(text) % 2))]
        summary.append(Excerpt(text=text, kind="code"))
        record = hit("b", type=f"x{text}", fields=((text, f"{text}x"),))
        link = Edge(source="/n/a", target="/n/b", type=text)
        members = (hit("a", title=f"{text}y", summary=tuple(summary)), record)
        answer = Composition(score=1, members=members, links=(link,))
        return rendered(extension, written(extension, answer, query=text))

    def tags(page):
        return [node.tag for node in page.css("*") if node.tag not in ("strong", "mark")]

    plain, chance = tags(page("plain")), random.Random(1)
    for _ in range(150):
        text = "".join(chance.choices(TRAPS, k=chance.randint(1, 4))).strip()
        found = page(text)
        assert tags(found) == plain, text
        assert [text in quote.text() for quote in found.css("blockquote")] == [True, True], text


@pytest.mark.parametrize(("extension", "mark"), [("md", "strong"), ("html", "mark")])
def test_a_passage_is_highlighted_and_links_to_its_source(written, extension, mark):
    excerpt = Excerpt(text="Use C++x here", highlights=((4, 7), (9, 13)), page=2)
    quote = rendered(extension, written(extension, hit("a (1).pdf", summary=(excerpt,)))).css_first(
        "blockquote"
    )
    assert [node.text() for node in quote.css(mark)] == ["C++", "here"]
    assert quote.css_first("a").attributes["href"].endswith("/n/a%20%281%29.pdf#page=2")


def test_the_thesiss_summary_is_nested_by_depth(written):
    page = hit("a", summary=tuple(Excerpt(text=f"at {n}", depth=d) for n, d in enumerate([0, 1, 2, 1])))
    deepest = rendered("md", written("md", page)).css("li li li")
    assert [node.text().split()[:2] for node in deepest] == [["at", "2"]]
    assert written("html", page).count("--depth: 1") == 2


def test_html_is_self_contained_and_draws_trees_without_overlap(written):
    text = written("html", composition("abcdef", "ab", "bc", "db", "ae"), mode="trees")
    page = rendered("html", text)
    assert not page.css("script, link, img, iframe, [src]") and "url(" not in text and "@import" not in text
    assert len(page.css("svg .link")) == 4
    assert all(page.css(node.attributes["href"]) for node in page.css("svg a"))
    boxes = [
        [float(box.attributes[key]) for key in ("x", "y", "width", "height")] for box in page.css("rect")
    ]
    assert len(boxes) == 6
    assert all(abs(a[0] - b[0]) > a[2] or abs(a[1] - b[1]) > a[3] for a, b in combinations(boxes, 2))


def test_no_cell_is_a_formula_and_numbers_stay_numbers(written):
    fields = (("=name", "@SUM(A1)"), ("plus", "\t+1+1"), ("minus", "-2+3"), ("depth", "-2.5"), ("id", "7"))
    (row,) = rows(written("csv", hit("=1+1", type="row", fields=fields)))
    cells = [row[column] for column in ("title", "'=name", "plus", "minus", "depth", "field id")]
    assert cells == ["'=1+1", "'@SUM(A1)", "'\t+1+1", "'-2+3", "-2.5", "7"]


def test_a_tree_is_a_row_for_each_member_and_json_keeps_its_links(written):
    found = rows(written("csv", composition("ab", "ba")))
    assert [(row["rank"], row["parent"], row["link"]) for row in found] == [
        ("1", "", ""),
        ("1", "/n/a", "← link"),
    ]
    (answer,) = json.loads(written("json", composition("ab", "ba")))["hits"]
    assert answer["links"] == [{"from": "/n/b", "to": "/n/a", "type": "link"}]


RESULTS = Results(query="q", mode="pages", hits=(hit("a"),))


def test_a_bad_output_is_refused_and_leaves_nothing(folder):
    folder.fill({"old.md": "mine", "folder.md/a": ""})
    with pytest.raises(BadRequest, match=r"\.csv"):
        export(RESULTS, folder / "out.txt", force=True)
    with pytest.raises(CannotWrite, match="--force"):
        export(RESULTS, folder / "old.md", force=False)
    for name in "folder.md", "missing/out.md", "old.md/out.md", "x" * 300 + ".md", "\0.md":
        with pytest.raises(CannotWrite):
            export(RESULTS, folder / name, force=True)
    assert sorted(os.listdir(folder)) == ["folder.md", "old.md"] and (folder / "old.md").read_text() == "mine"


def test_a_full_disk_leaves_the_old_file_whole(folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = folder.write("old.md", "mine")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CannotWrite, match="No space"):
        export(RESULTS, path, force=True)
    assert os.listdir(folder) == ["old.md"] and path.read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX modes")
def test_overwriting_keeps_a_file_private(folder):
    path = folder.write("old.md", "mine")
    path.chmod(0o600)
    export(RESULTS, path, force=True)
    assert path.stat().st_mode & 0o777 == 0o600 and "# Search" in path.read_text()
