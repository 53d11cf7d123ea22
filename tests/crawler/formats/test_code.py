import random

from crawler.model import Kind
from crawler.sections import sections
from tests.crawler.formats.samples import document, placed


def test_code_keeps_its_spacing_and_lines():
    assert placed(document("a.PY", "a = 1\r\n\r\n    b = 2\r\n")) == [
        (1, Kind.CODE, "a = 1"),
        (3, Kind.CODE, "    b = 2"),
    ]


def outline(name, text):
    return [(s.passages[0].line, " > ".join(s.headings)) for s in sections(document(name, text).passages)]


def test_a_method_stands_under_its_class_and_opens_with_its_decorator():
    text = (
        "import os\n\nclass A:\n    x = 1\n\n    @cache\n    def f(self):\n        pass\ndef g():\n    pass"
    )
    assert outline("a.py", text) == [
        (1, ""),
        (3, "class A:"),
        (6, "class A: > def f(self):"),
        (9, "def g():"),
    ]


def test_a_comment_goes_with_the_definition_below_it():
    text = "/* One. */\nstatic int\none(void)\n{\n  f();\n}\n/*\n * Two.\n */\nint two(int a,\n  int b) {"
    assert outline("a.c", text) == [(1, "one(void)"), (7, "int two(int a,")]


def test_definitions_lose_no_word_and_move_none_to_another_line():
    rng = random.Random(1)
    shapes = ["def f{}():", "# c{}", "", "  x{} = 1", "  @d{}", "int g{}(a,", "b{}) {{", "class C{}", "w{}"]
    for name in ["a.py", "a.c"] * 30:
        lines = [rng.choice(shapes).format(n) for n in range(30)]
        found = [
            (number, line)
            for passage in document(name, "\n".join(lines)).passages
            for number, line in enumerate(passage.text.split("\n"), passage.line)
        ]
        assert found == [(number, line) for number, line in enumerate(lines, 1) if line]
