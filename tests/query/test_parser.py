import pytest

from deskrank.query.parser import MAX_QUERY_LENGTH, MAX_TOKENS, BooleanClause, Field, Text, parse

A, B, C = map(Text, "abc")
QUOTATION_MARKS = ["“”", "„“", "„”", "””", "«»", "»«", "‹›", "「」", "『』", "‘’", "‚‘", '“"']


def test_plain_words_rank_and_demand_nothing():
    assert parse("a b, c?") == ((A, B, C), (), ())


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        ('"a b"', Text("a b", "phrase")),
        *((f"{one}a b{other}", Text("a b", "phrase")) for one, other in QUOTATION_MARKS),
        ("‘it’s a’", Text("it s a", "phrase")),
        ("*.pdf", Field("ext", "pdf")),
        ("-*.tar.gz", BooleanClause("not", (Field("ext", "tar.gz"),))),
        ("in:.", Field("in", ".")),
        ('in:"~/My Notes"', Field("in", "~/My Notes")),
        ("+a", A),
        ("-a", BooleanClause("not", (A,))),
        ("NOT a", BooleanClause("not", (A,))),
        ("a OR b AND c", BooleanClause("or", (A, BooleanClause("and", (B, C))))),
        ("(a OR b) AND c", BooleanClause("and", (BooleanClause("or", (A, B)), C))),
        ("a AND NOT b", BooleanClause("and", (A, BooleanClause("not", (B,))))),
        ("-(a b)", BooleanClause("not", (BooleanClause("or", (A, B)),))),
        ("pre*", Text("pre", "prefix")),
        ("*therap*", Text("*therap*", "wildcard")),
        ("typo~", Text("typo", "fuzzy")),
        ("title:a", Text("a", in_title=True)),
        ('Author:"Ada Byron"', Field("author", "Ada Byron")),
        ("ext:(md OR txt)", BooleanClause("or", (Field("ext", "md"), Field("ext", "txt")))),
        ("after:2024-05", Field("after", "2024-05-01")),
        ("before:2024", Field("before", "2024-01-01")),
    ],
)
def test_an_operator_is_a_condition(text, condition):
    assert parse(text).conditions == (condition,)


@pytest.mark.parametrize(
    "text",
    [
        "a and b",
        "a or not b",
        "re:a",
        "a-b",
        "a*b",
        "+49 30 1234",
        "a - b",
        'a "b',
        "a AND",
        "(a",
        "ext:",
        "a’s b’s",
        "after:2024-13",
    ],
)
def test_what_only_resembles_an_operator_is_text(text):
    assert parse(text).wanted and not parse(text).conditions


def test_refused_words_do_not_rank():
    assert parse("a -b NOT c").wanted == (A,)


def test_deep_nesting_parses():
    for text in "(" * 5000 + "a", "NOT " * 5000, "a OR " * 5000:
        assert set(parse(text).wanted) <= {A}


def test_an_amount_and_an_emoji_are_each_one_word():
    typed = [wanted.text for wanted in parse("$1,234.56 7,45€ 2023,2024 hot🔥 1.2.3").wanted]
    assert typed == ["1,234.56", "7,45", "2023", "2024", "hot", "🔥", "1.2.3"]


def test_a_pasted_page_is_read_only_so_far():
    query = parse("a " * 5000)
    assert len(query.wanted) == MAX_TOKENS and f"first {MAX_TOKENS} terms" in query.notes[0]
    query = parse("a" * 1_000_000)
    assert query.wanted == (Text("a" * MAX_QUERY_LENGTH),) and "3,000 characters" in query.notes[0]
