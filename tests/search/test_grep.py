import random
import re

import pytest

from deskrank import BadRequest
from deskrank.search import grep
from tests.indexed_folder import IndexedFolder, marked

_random = random.Random(5)
PIECES = ["ab", "Ab", "->>", "7", "42", "é", "x_y", "(a)", "end."]
LINES = {
    f"log{n}.txt": [" ".join(_random.choices(PIECES, k=_random.randrange(7))) for _ in range(size)]
    for n, size in enumerate([3, 40, 7000])
}
OTHERS = {
    "page.html": f"<h2>Arrows</h2><p>{'Before it. ' * 40}The operator &lt;@\n  tests.{' After it.' * 40}",
    "orders.csv": "code,item\n" + "".join(f"QX-{n:05},kettle\n" for n in range(300)),
    "refs.bib": "@article{k, title={The Z/9 conjecture}, author={Reed, Tom}}",
    "runaway.txt": "w" * 60 + "!",
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    logs = {name: "\n".join(lines) for name, lines in LINES.items()}
    with IndexedFolder(tmp_path_factory.mktemp("grep"), logs | OTHERS) as indexed:
        yield indexed


@pytest.mark.parametrize(
    "pattern", [r"ab 42", r"^é.*7$", r"\bx_y\b \d{2}", r"(?<!é )end\.", r"(?i)AB ->>", r"[^ \n]b \("]
)
def test_it_finds_the_lines_that_a_scan_of_the_files_does(files, pattern):
    hits = files.library.grep(pattern, "ext:txt", max_count=10_000).hits
    found = [
        (name, one.line, one.text, marked([one]))
        for name, hit in zip(files.names(hits), hits, strict=True)
        for one in hit.summary
    ]
    assert found and sorted(found) == [
        (name, number, line, re.findall(pattern, line))
        for name, lines in LINES.items()
        for number, line in enumerate(lines, 1)
        if re.search(pattern, line)
    ]


def test_a_long_line_is_cut_around_its_match(files):
    (hit,) = files.library.grep("<@ TESTS.", fixed=True, ignore_case=True).hits
    (excerpt,) = hit.summary
    assert marked(hit.summary) == ["<@ tests."] and excerpt.heading == "Arrows"
    assert excerpt.text[0] == excerpt.text[-1] == "…" and len(excerpt.text) < 300


def test_rows_and_titles_are_scanned_but_not_file_names(files):
    assert [marked(hit.summary) for hit in files.library.grep(r"QX-00[02]99").hits] == [
        ["QX-00099"],
        ["QX-00299"],
    ]
    assert files.names(files.library.grep(r"Z/\d").hits) == ["refs.bib#k"]
    assert not files.library.grep("runaway").hits


def test_hits_are_handed_over_as_they_are_found_and_limits_are_noted(files):
    seen = []
    results = files.library.grep("kettle", k=2, on_hit=seen.append)
    assert tuple(seen) == results.hits and len(seen) == 2 and "More documents" in results.notes[0]
    results = files.library.grep("ab", "path:log2", max_count=3)
    assert len(results.hits[0].summary) == 3 and "first 3 matching lines" in results.notes[0]


@pytest.mark.parametrize(
    ("pattern", "filters", "cause"),
    [
        ("(a", "", "-F"),
        ("", "", "empty"),
        ("((a{999}){999}){999}", "", "repeats"),
        ("two", "words", "not a filter"),
        (r"^(w|ww)+$", "", "ran too long"),
    ],
)
def test_a_bad_pattern_is_refused_with_its_cause(files, monkeypatch, pattern, filters, cause):
    monkeypatch.setattr(grep, "TIMEOUT", 0.1)
    with pytest.raises(BadRequest, match=cause):
        files.library.grep(pattern, filters)
