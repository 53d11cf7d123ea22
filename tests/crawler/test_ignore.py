import random

import pytest

from crawler.ignore import compile_patterns, excluding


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
        ("a[!x]b", "a-b", "a/b"),
        ("[a&&b]", "&", "c"),
        ("*.md\n!keep.md", "a.md", "keep.md"),
        ("# note\n\\#x\r", "#x", "# note"),
        ("a  \nb\\ ", "b ", "b"),
        ("[z-a]\n[", "[", "z"),
    ],
)
def test_patterns_mean_what_they_do_to_git(patterns, excluded, kept):
    compiled = [compile_patterns(patterns.split("\n"), "/r+", "here")]
    assert excluding(compiled, "/r+/" + excluded.rstrip("/"), excluded.endswith("/")).endswith(" in here")
    assert not excluding(compiled, "/r+/" + kept.rstrip("/"), kept.endswith("/"))


def test_one_expression_decides_as_the_patterns_do_one_by_one():
    rng, verdicts = random.Random(0), set()
    globs = ["a", "b/", "*.md", "/a", "a/*", "a/**", "**/b", "[ab]", "[z-a]", "?.md"]
    for _ in range(300):
        lines = [rng.choice(["", "!"]) + glob for glob in rng.choices(globs, k=5)]
        path = "/r/" + "/".join(rng.choices(["a", "b", "c.md"], k=rng.randint(1, 3)))
        is_folder, expected = rng.random() < 0.5, ""
        for line in lines:
            if excluding([compile_patterns([line.lstrip("!")], "/r", "here")], path, is_folder):
                expected = "" if line[0] == "!" else f"{line} in here"
        assert excluding([compile_patterns(lines, "/r", "here")], path, is_folder) == expected
        verdicts.add(bool(expected))
    assert verdicts == {True, False}
