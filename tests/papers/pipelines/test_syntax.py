import random

import pytest

from deskrank.errors import BadPipeline
from deskrank.papers.pipelines.algebra import Has, Where
from deskrank.papers.pipelines.completion import completions
from deskrank.papers.pipelines.detection import is_pipeline
from deskrank.papers.pipelines.syntax import parse
from tests.papers.pipelines.samples import shop

SCHEMA = shop().fields


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("United Kingdom", "United Kingdom"),
        ("O'Neil", "O'Neil"),
        ('"a > b/c] $"', "a > b/c] $"),
        (r'"say \"hi\""', 'say "hi"'),
        ('"say ""hi"""', 'say "hi"'),
        ("'12\" it''s'", "12\" it's"),
        (r'"Act \ One\\"', "Act \\ One\\"),
        ('""', ""),
    ],
)
def test_a_value_may_hold_any_character(written, value):
    assert parse(f"where name={written} > type Album", SCHEMA)[0] == Where("Name", value)
    assert parse(f"path Track[name={written}]", SCHEMA)[0].steps[0].predicates == (Where("Name", value),)


def test_the_words_of_has_reach_the_search_language_untouched():
    query = '(don\'t OR "a > b") -c* title:d'
    assert parse(f"has {query} > rank x", SCHEMA)[0] == Has(query)


def test_a_field_may_be_named_like_a_keyword():
    (path,) = parse("path type[not=1, has=2, not where=3]", {"type": ["not", "has", "where"]})
    assert path.steps[0].predicates == (
        Where("not", "1"),
        Where("has", "2"),
        Where("where", "3", negated=True),
    )


@pytest.mark.parametrize(
    ("marked", "advice"),
    [
        ("^", "has, where, type, path, not, rank"),
        ("type Album > ^", "expected a filter"),
        ("type Album > ^sort x", "found 'sort'"),
        ("type Track,^Albm", 'Did you mean Album? The types are: Album, Artist, "Staff Member", Track'),
        ("type Album ^where Title=x", "expected >"),
        ("type Album > where ^Titel=x", "The fields are: Title"),
        ("path Album[^Name=x]", "The fields are: Title"),
        ("path Album/^", "The types are"),
        ("path Album//^/Track", "expected a type"),
        ("path $Album^/Track", "$ that closes"),
        ('path Album[Title="x"^/Track', "expected ]"),
        ("where Name^>3", "the only comparison"),
        ("where Name=^", "a value"),
        ("where Name=a ^AND Title=b", "expected >"),
        ("path Track[Name=a or Name^=b]", "needs quotes"),
        ('where Name=^"AC > rank x', "never closed"),
        ('has a ^"b', "never closed"),
        ("has ^> rank x", "words"),
        ("rank a AND^", "words"),
        ("rank (a^", "expected )"),
        ("type Album > ^not rank x", "rank NOT WORDS"),
        ("rank " + "(" * 17 + "^((a", "16 deep"),
        ("has a > " * 32 + "^has a", "32 filters"),
        ("path " + "*/" * 32 + "^*", "32 steps"),
        ("has " + "a" * 3996 + "^a", "4000 characters"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_pointed_at_with_the_way_out(marked, advice):
    with pytest.raises(BadPipeline) as raised:
        parse(marked.replace("^", ""), SCHEMA)
    assert raised.value.position == marked.index("^")
    assert advice in str(raised.value)


def test_any_text_is_either_refused_or_printed_back_as_the_same_pipeline():
    starts = ["has ", "rank ", "type ", "path ", "path Track[", "where Name=", "not "]
    pieces = [*starts, *"\"'\\>/*$[]=,() \n", "Track", "Name", " AND ", " OR ", "NOT ", "x"]
    rng, accepted = random.Random(0), 0
    for _ in range(3000):
        text = rng.choice(starts) + "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        assert all(len(finished) >= len(text) - 1 for finished in completions(text, SCHEMA))
        try:
            filters = parse(text, SCHEMA)
        except BadPipeline as mistake:
            assert 0 <= mistake.position <= len(text)
        else:
            assert parse(" > ".join(map(str, filters)), SCHEMA) == filters, text
            accepted += 1
    assert accepted > 300


@pytest.mark.parametrize(
    "text",
    [
        "type album",
        'not type Album, "Staff Member"',
        'where Country="United Kingdom"',
        "where year=2004",
        'path Artist[Name="AC/DC"]/Album/$Track$',
        "path Artist/Albm",
        "path Artst[Name=x]",
        "path Artist/",
        "has cancer AND breast > rank genes",
        "rank don't > type",
        "type Albm > where Title=x",
        "type Album > sort",
        "where Name='a > b'",
    ],
)
def test_a_pipeline_is_recognised_even_with_a_mistake(text):
    assert is_pipeline(text, SCHEMA)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "type",
        "type inference",
        "type album notes",
        "type:album",
        "path to success",
        "path usr/bin",
        "path $HOME/bin",
        "where is my passport",
        "where e=mc2 came from",
        "rank of a matrix",
        "rank of A > n",
        "has anyone seen",
        'has "x > type y"',
        "not found",
        "a > b",
        "a > type Album",
    ],
)
def test_an_ordinary_search_stays_a_search(text):
    assert not is_pipeline(text, SCHEMA)


@pytest.mark.parametrize(
    ("text", "finished"),
    [
        ("type Album > wh", ["type Album > where"]),
        ("not ", ["not has", "not where", "not type", "not path"]),
        ("type Track,a", ["type Track,Album", "type Track,Artist"]),
        ("type st", ['type "Staff Member"']),
        ('type "staff m', ['type "Staff Member"']),
        ('not path Artist[Name="A/B"]//$tr', ['not path Artist[Name="A/B"]//$Track']),
        ("where n", ["where Name"]),
        ("type album > where ", ["type album > where Title"]),
        ("path Artist/$Album[", ["path Artist/$Album[Title"]),
        ("path *[Name=x AND not t", ["path *[Name=x AND not Title"]),
        ("path Track[Name=a", []),
        ('where Name="x > ty', []),
        ("has al", []),
    ],
)
def test_the_last_keyword_type_or_field_is_completed(text, finished):
    assert completions(text, SCHEMA) == finished
