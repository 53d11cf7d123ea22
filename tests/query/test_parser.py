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
        ("after:2024-05", Field("after", "2024-05")),
        ("before:2024", Field("before", "2024")),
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
        "fee -42.50",
        "-€1.234,56",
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


@pytest.mark.parametrize(
    "text",
    [
        'FATAL: password authentication failed for user "bob"',
        'psql: error: connection to "my host" refused',
        "sqlite3.IntegrityError: NOT NULL constraint failed: users.email",
        "gcc: error: unrecognized option -fno-plt",
        "error[E0308]: expected *const u8 OR char*",
        'ORA-00904: "total" is a bad identifier',
        'relation "users" does not exist',
    ],
)
def test_a_pasted_message_has_no_operators_but_fields(text):
    query = parse(f"{text} -ext:(md OR txt)")
    assert query.conditions == parse("-ext:(md OR txt)").conditions
    assert {wanted.match for wanted in query.wanted} == {"word"} and "pasted" in query.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        'why does the "write ahead" log say that it failed',
        '"ERROR: could not open file" in the server log',
        'error: "disk full"',
        'recipe: bread with "rye" and seeds',
        "the login failed last night -windows",
    ],
)
def test_what_a_person_typed_stays_hard(text):
    query = parse(text)
    assert query.conditions and not query.notes


def test_a_message_without_operators_needs_no_note():
    assert not parse("KeyError: the key is missing").notes
