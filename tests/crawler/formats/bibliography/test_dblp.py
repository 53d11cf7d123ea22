import pytest

from crawler.formats import blocks
from tests.crawler.formats.objects import read_objects, targets

DBLP = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE dblp SYSTEM "dblp.dtd">
<dblp>
<article key="j/One"><author>J&ouml;rg M&#252;ller 0002</author><author>René Roy</author>
<title>H<sub>2</sub>O &amp; <![CDATA[<book> & ]]>R&D</title><journal>Acta</journal><year>1977</year>
<ee>http://a.org</ee><ee>https://doi.org/10.1007/BF1</ee><cite>c/Two</cite><cite>...</cite></article>
<!-- <article key="hidden">
<title>No</title></article> -->
<www key="homepages/r/Roy"><author>René Roy</author><title>Home Page</title></www><inproceedings
 key="c/Two"><title>Two</title><booktitle>VLDB</booktitle><year>1975</year></inproceedings>
</dblp>
"""


@pytest.fixture
def read(tmp_path):
    return lambda content: read_objects(tmp_path / "dblp.xml", content)


def test_entries_become_papers_without_the_dtd(read):
    objects, problems = read(DBLP.encode("latin-1"))
    assert list(objects) == ["j/One", "year:Acta 1977", "c/Two", "year:VLDB 1975"]
    paper = objects["j/One"]
    assert paper.title == "H2O & <book> & R&D"
    assert targets(paper, "author") == ["author:Jörg Müller 0002", "author:René Roy"]
    assert targets(paper, "cites") == objects["c/Two"].keys == ["cite:c/Two"]
    assert "doi:10.1007/bf1" in paper.keys
    assert objects["c/Two"].passages[0].line == 9
    assert not problems


@pytest.mark.parametrize("size", [24, 37, 64, 150])
def test_the_result_does_not_depend_on_where_blocks_end(read, monkeypatch, size):
    content = DBLP.replace("\n", "\r\n").encode("latin-1")
    whole = read(content)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", size)
    assert read(content) == whole


def test_a_broken_or_truncated_entry_is_reported_and_the_rest_is_read(read):
    objects, problems = read(
        '<dblp>\n<book key="a">\n<title>A</year></book>\n'
        '<book key="b"><title>B</title></book>\n<book key="c"><ti'
    )
    assert list(objects) == ["b"]
    assert [problem.position for problem in problems] == ["line 3", "line 5"]


def test_declared_entities_are_neither_fetched_nor_expanded(read, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    objects, _ = read(
        f'<!DOCTYPE dblp [<!ENTITY file SYSTEM "{tmp_path}/private.txt"><!ENTITY big "&file;&file;">]>'
        '<dblp><book key="a"><title>&file; &big;</title></book></dblp>'
    )
    assert objects["a"].title == "&file; &big;"
