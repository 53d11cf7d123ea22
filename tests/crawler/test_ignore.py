import pytest

from crawler.ignore import compile_patterns, exclusion


@pytest.mark.parametrize(
    ("patterns", "excluded", "kept"),
    [
        ("*.log", "a/b.log", "a.log.txt"),
        ("/top.txt", "top.txt", "a/top.txt"),
        ("./drafts", "drafts/", "a/drafts/"),
        ("/r+/a/b", "a/b", "b"),
        ("build/", "a/build/", "a/build"),
        ("a/*.md", "a/b.md", "a/b/c.md"),
        ("a/**/z", "a/z", "b/a/z"),
        ("**/z", "a/b/z", "a/bz"),
        ("a/**", "a/b/c", "a/"),
        ("f?[0-9][!a]", "fx1b", "fx1a"),
        ("*.md\n!keep.md", "a.md", "keep.md"),
        ("# note\n\\#x\r", "#x", "# note"),
        ("*.log\n!docs", "docs/a.log", "docs/"),
        ("a/**/", "a/b/", "a/b"),
        ("a/**\n!a/keep", "a/b", "a/keep"),
        ("a  \nb\\ ", "b ", "b"),
        ("[z-a]\n!\na\\\nb", "b", "z"),
    ],
)
def test_patterns_mean_what_they_do_to_git(patterns, excluded, kept):
    compiled = [compile_patterns(patterns.split("\n"), "/r+", "here")]
    assert exclusion(compiled, "/r+/" + excluded.rstrip("/"), excluded.endswith("/")).endswith(" in here")
    assert not exclusion(compiled, "/r+/" + kept.rstrip("/"), kept.endswith("/"))


def test_a_deeper_file_overrules_and_the_deciding_pattern_is_named():
    sources = [
        compile_patterns(["# logs", "", "*.log"], "/r", "outer"),
        compile_patterns(["!keep.log"], "/r/a", "inner"),
    ]
    assert exclusion(sources, "/r/a/b.log", False) == "*.log in outer"
    assert not exclusion(sources, "/r/a/keep.log", False)
