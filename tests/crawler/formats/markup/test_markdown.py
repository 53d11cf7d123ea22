import datetime
import random
import re

import pytest

from crawler.formats.markup.markdown import parse_markdown
from crawler.formats.text import paragraphs
from crawler.model import Via


def parse(text):
    return parse_markdown(text, "/a.md")


def shown(text):
    return " ".join(passage.text for passage in parse(text).passages)


def targets(text, via):
    return [link.target for link in parse(text).links if link.via == via]


def test_front_matter_gives_the_title_date_tags_and_aliases():
    text = "---\nTitle: 1.10\ndate: 2024-03-05\ntags: ['#Garden', Deep Beds]\naliases: one, two\n---\nBody"
    note = parse(text)
    assert (note.title, note.date, note.aliases) == ("1.10", datetime.date(2024, 3, 5), ["one", "two"])
    assert targets(text, Via.SHARED) == ["tag:garden", "tag:deep beds"]


def test_toml_front_matter_is_read_too():
    assert targets('+++\ntags = "a b"\nauthors = ["Ada"]\n+++\n', Via.SHARED) == [
        "tag:a",
        "tag:b",
        "author:Ada",
    ]


def test_links_in_front_matter_count_quoted_or_not():
    assert targets('---\nup: [[Home]]\nsee: ["[[Bread|it]]"]\n---\n', Via.WIKI) == ["Home", "Bread"]


def test_aliases_in_yaml_do_not_multiply():
    levels = "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}, *k{n}]\n" for n in range(30))
    assert shown(f"---\nk0: &k0 [ha]\n{levels}---\n") == "ha"


@pytest.mark.parametrize(
    ("link", "target", "label"),
    [
        ("[[Bread]]", "Bread", "Bread"),
        ("![[deep/Soup.md]]", "deep/Soup.md", "deep/Soup.md"),
        ("[[Bread#Dough|how]]", "Bread#Dough", "how"),
        ("[[Bread#^block|how]]", "Bread#^block", "how"),
        ("![[cat.png|300]]", "cat.png", "300"),
        ('[[Q&A "one"]]', 'Q&A "one"', 'Q&A "one"'),
        ("[[../Up]]", "../Up", "../Up"),
        ("| a |\n|---|\n| [[Bread\\|how]] |", "Bread", "a how"),
        ("| a |\n|---|\n| [[Bread|how]] |", "Bread", "a how"),
    ],
)
def test_wiki_links(link, target, label):
    assert (targets(link, Via.WIKI), shown(link)) == ([target], label)


def test_headings_and_block_ids_are_anchors():
    note = parse("# Rye & Co.\n\nSee [[#Rye & Co.]] ^one\n\n## Rye & Co.\n\n- item\n\n^two\n\nEnd")
    assert dict(note.anchors) == {"rye--co": 0, "^one": 1, "rye--co-1": 2, "^two": 3}
    assert [link.target for link in note.links] == ["#rye--co"]


def test_foams_link_definitions_are_followed():
    assert targets('See [[note]].\n\n[note]: sub/note.md "Note"', Via.HREF) == ["sub/note.md"]


def test_a_picture_is_a_link_and_its_description_is_text():
    text = "![A heron](img/bird%201.png)"
    assert (targets(text, Via.HREF), shown(text)) == (["img/bird%201.png"], "A heron")


def test_tags_are_words_after_a_hash_outside_code():
    text = "#Top and #a/b, #हिंदी #12 C# x#y `#no` [a](b#no)"
    text += '\n\n<div style="color: #fff">x</div>\n\n    #no [[no]]'
    assert targets(text, Via.SHARED) == ["tag:top", "tag:a/b", "tag:हिंदी"]
    assert not targets(text, Via.WIKI)


@pytest.mark.parametrize(
    "text",
    [
        "Use Vec<kept> here",
        "if a<b and kept>d then",
        "Put a <script> tag first.\n\nThen kept.",
        "<style> is a tag\n\nkept",
        "The <title> is kept",
        "<?php echo kept ?>",
        "<!-- never closed\n\nkept",
        "Text[^1]\n\n[^1]: kept",
        "| a | b |\n|---|---|\n| `x|y` | kept |",
        "a | b\n--|--\nx | y | kept",
        "---\n# kept\n---\nBody",
        "---\ntitle: not: yaml kept\n---\nBody",
        "---\nbook:\n  notes: [kept]\n---\nBody",
        "> [!note]- kept\n> Body ^block-1",
    ],
)
def test_what_looks_like_markup_loses_no_words(text):
    assert "kept" in shown(text)


def test_a_callout_s_title_is_a_passage_of_its_own():
    passages = parse("> [!tip]+ Mind **this**\n> It is hot.\n\n> [!note]\n> Untitled.").passages
    assert [(p.text, p.line) for p in passages] == [("Mind this", 1), ("It is hot.", 2), ("Untitled.", 5)]


def test_real_markup_is_no_text():
    assert shown("> [!note] a <b>b</b><!-- no --><script>no</script> ^id") == "a b"


BLOCKS = [
    "{0} one\n{1} two",
    "{0} hard  \n{1} break",
    "## {0}",
    "- {0}\n- [ ] {1}",
    "- {0}\n\t- {1}",
    "> {0}\n> {1}",
    "```py\n{0}\n\n{1}\n```",
    "| {0} |\n|---|\n| {1} |",
    "{0}\n===",
    "1. {0}\n\n   {1}",
]


def test_every_word_is_on_the_line_that_its_passage_says():
    rng = random.Random(3)
    for _ in range(200):
        blocks = [rng.choice(BLOCKS).format(f"w{n}a", f"w{n}b") for n in range(6)]
        text = rng.choice(["", "---\nx: y\nnote: w9a\n---\n"]) + ("\n" * rng.randint(2, 4)).join(blocks)
        for passages in parse(text).passages, paragraphs(text):
            found = {
                word[0]: p.line + p.text.count("\n", 0, word.start())
                for p in passages
                for word in re.finditer(r"w\d\w", p.text)
            }
            assert found == {w[0]: text.count("\n", 0, w.start()) + 1 for w in re.finditer(r"w\d\w", text)}, (
                text
            )


def test_no_jumble_of_notation_raises():
    rng = random.Random(4)
    bits = [
        *"[]|#^@<>!`\\\n\n :-\0é",
        "[[",
        "]]",
        "---\n",
        "+++\n",
        "```",
        "|---|\n",
        "<script>",
        "tags: ",
        "x",
    ]
    for _ in range(2000):
        assert all(passage.text.strip() for passage in parse("".join(rng.choices(bits, k=25))).passages)


@pytest.mark.parametrize("value", ["{{date}}", "{{date:YYYY}} at {{time}}", '<% tp.date.now("a: b") %>'])
def test_a_templates_placeholder_does_not_spoil_the_front_matter(value):
    found = parse(f"---\ntitle: Soup\ncreated: {value}\n---\nLeeks")
    assert (found.title, found.passages[0].text) == ("Soup", "Leeks")
