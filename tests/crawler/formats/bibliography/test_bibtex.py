import datetime

import pytest

from crawler.formats.bibliography.bibtex_text import plain
from crawler.model import Link, Via
from tests.crawler.formats.objects import read_objects, searched, targets


@pytest.fixture
def read(tmp_path):
    return lambda content: read_objects(tmp_path / "papers.bib", content)


def test_an_entry_becomes_a_paper_with_authors_a_year_and_a_venue(read):
    objects, problems = read(
        """
        @Article{knuth84, author = {Knuth, Donald E.}, title = "Literate {P}rogramming", month = may,
          journal = {The Computer Journal}, year = 1984, doi = {10.1093/COMJNL/27.2.97},
          abstract = {Programs as essays.}, note = {After \\cite{a, b}}, ids = {lp}}
        @article(again, title = {More (and more)}, journal = {The Computer Journal}, date = {1984-11-02})
        """
    )
    paper, year = objects["knuth84"], objects["year:The Computer Journal 1984"]
    assert (paper.type, paper.title, paper.date) == (
        "paper",
        "Literate Programming",
        datetime.date(1984, 5, 1),
    )
    assert paper.keys[:3] == ["cite:knuth84", "cite:lp", "doi:10.1093/comjnl/27.2.97"]
    assert targets(paper, "author") == ["author:Donald E. Knuth"]
    assert targets(paper, "year") == targets(objects["again"], "year") == [year.id]
    assert Link("cite:b", Via.KEY, "cites") in paper.links
    assert "Programs as essays." in searched(paper)
    assert {passage.line for passage in paper.passages} == {2}
    assert year.shared and targets(year, "venue") == ["venue:The Computer Journal"]
    assert not problems


@pytest.mark.parametrize("venue", ["ANTS", "ANTS 2006"])
def test_a_paper_gives_its_year_once(read, venue):
    objects, _ = read(f"@inproceedings{{a, title = {{Swarms}}, booktitle = {{{venue}}}, year = 2006}}")
    assert [passage.text for passage in objects["a"].passages] == ["ANTS 2006"]


@pytest.mark.parametrize(
    ("written", "names"),
    [
        (r"St{\"u}tzle, Thomas and Thomas St\"{u}tzle AND Thomas Stützle", ["Thomas Stützle"]),
        ("van Beethoven, Ludwig and family=Beethoven, given=Ludwig, prefix=van", ["Ludwig van Beethoven"]),
        ("Steele, Jr., Guy L. and Guy L Steele Jr and Guy L. Steele, Jr.", ["Guy L. Steele Jr."]),
        ("Knuth, D.E. and D.~E. Knuth and others", ["D. E. Knuth"]),
        ("{Barnes and Noble, Inc.} and\n Serre, J.-P.", ["Barnes and Noble Inc.", "J.-P. Serre"]),
    ],
)
def test_one_author_has_one_name_however_it_is_written(read, written, names):
    paper = read(f"@book{{k, author = {{{written}}}}}").objects["k"]
    assert targets(paper, "author") == [f"author:{name}" for name in names]


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (
            r"Garc{\'\i}a, Mart\'{\i}n, \v{S}koda, Fran\c cois, Erd\H{o}s",
            "García, Martín, Škoda, François, Erdős",
        ),
        (r"Gau\ss, M\o ller, {\L}ukasz, {\AA}ke", "Gauß, Møller, Łukasz, Åke"),
        (r"\emph{Fast} {\em and} \textbf{safe} \unknown{sorting}", "Fast and safe sorting"),
        (r"The \LaTeX{} way, $\alpha$-stable, $O(n \log n)$", "The LaTeX way, α-stable, O(n log n)"),
        (r"R\&D & 50% or 5\% of $5 to $10", "R&D & 50% or 5% of $5 to $10"),
        (r"\url{http://a.org/~b} \href{http://c.org}{here}, 1--2", "http://a.org/~b here, 1–2"),
    ],
)
def test_tex_reads_as_plain_text(tex, text):
    assert plain(tex) == text


def test_strings_and_crossrefs_may_be_defined_further_down(read):
    objects, problems = read(
        """@inproceedings{child, title = {Ants}, author = first # " and " # {B. Bee}, crossref = {BOOK}}
        @proceedings{book, title = conf # " 2004", year = 2004, editor = {E. Ditor}, doi = {10.1000/1}}
        @string{conf = "Proceedings of the 4th " # NAME}
        @string{name = "Ant Meeting"} @string{first = "A. Ant"}"""
    )
    assert targets(objects["child"], "author") == ["author:A. Ant", "author:B. Bee"]
    assert targets(objects["child"], "year") == targets(objects["book"], "year") == ["year:Ant Meeting 2004"]
    assert objects["child"].keys == ["cite:child", "title:ants/ant"]
    assert targets(objects["book"], "author") == ["author:E. Ditor"]
    assert not problems


@pytest.mark.parametrize(
    "editions",
    [
        ("Third International Workshop on Ants (ANT'02)", "12th International Workshop on Ants (ANT 2020)"),
        ("Problem Solving, PPSN IX", "Problem Solving, PPSN XIV"),
        ("VLDB (1)", "VLDB"),
    ],
)
def test_the_editions_of_a_conference_share_a_venue(read, editions):
    entries = (
        f"@inproceedings{{k{n}, booktitle={{{name}}}, year=200{n}}}" for n, name in enumerate(editions)
    )
    first, second = (year for year in read("\n".join(entries)).objects.values() if year.type == "year")
    assert first.links == second.links


def test_an_undefined_macro_is_reported_and_loses_nothing_else(read):
    objects, [problem] = read(
        '@string{loop = loop}\n@article{k, journal = jacm, title = "On " # loop, year = 1999}'
    )
    assert objects["k"].title == "On loop"
    assert targets(objects["k"], "year") == ["year:jacm 1999"]
    assert "jacm" in problem.reason


def test_macros_that_double_each_other_stay_small(read):
    strings = "".join(f"@string{{m{n + 1} = m{n} # m{n}}}\n" for n in range(99))
    assert len(read('@string{m0 = "ha"}\n' + strings + "@misc{k, title = m99}").objects["k"].title) == 10_000


@pytest.mark.parametrize(
    "bad",
    [
        "@misc{bad, title = {Never closed,\n year = 1999\n}",
        '@misc{bad, title = "Never closed}',
        "@misc{bad, title {No sign}}",
        "@misc{title = {No key}}",
        "@misc{before, title = {Same key}}",
    ],
)
def test_a_bad_entry_is_reported_with_its_line_and_the_rest_is_read(read, bad):
    objects, problems = read(f"@misc{{before, title = {{A}}}}\n\n{bad}\n@misc{{after, title = {{B}}}}")
    assert {key: paper.title for key, paper in objects.items()} == {"before": "A", "after": "B"}
    assert [problem.position for problem in problems] == ["line 3"]


def test_comments_are_not_entries(read):
    objects, problems = read(
        """% @misc{percent, title = {No}}
        Write to me@example (any time).
        @comment{
        @misc{commented, title = {No}}
        }
        @preamble{"\\newcommand{\\x}{y}"}
        @misc{real, % why
          title = {Yes @ last},}"""
    )
    assert (list(objects), objects["real"].title, problems) == (["real"], "Yes @ last", [])


@pytest.mark.parametrize(
    ("field", "url"),
    [
        (":pdfs/a b.pdf:PDF", "pdfs/a%20b.pdf"),
        ("Full Text:files/12/a.pdf:application/pdf;Snapshot:b.html:text/html", "files/12/a.pdf"),
        (r":home/u/M{\"{u}}ller{\_}1.pdf:pdf", "file:///home/u/M%C3%BCller_1.pdf"),
        (r":C$\backslash$:/Papers/a.pdf:pdf", "file:///C:/Papers/a.pdf"),
        (r"Paper:C\:\\Papers\\a.pdf:PDF", "file:///C:/Papers/a.pdf"),
        ("/papers/a.pdf;/papers/b#1.pdf", "/papers/b%231.pdf"),
    ],
)
def test_the_file_field_links_a_paper_to_its_document(read, field, url):
    assert Link(url, Via.HREF, "file") in read(f"@misc{{k, file = {{{field}}}}}").objects["k"].links
