import pytest

from deskrank.papers.pipelines.execution import run_pipeline
from tests.papers.pipelines.samples import PROFILE, Rows, shop


def run(text, k=100, rows=None):
    return run_pipeline(text, rows or shop(), PROFILE, k)


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("type album", {3, 4}),
        ('TYPE Album, "staff member"', {3, 4, 8, 9, 10}),
        ('where name="Silent > Loud"', {2}),
        ("where Name = ac/dc > type Artist", {0}),
        ("where 'last name'='Head'", {8}),
        ("type Track > not has thunder", {6, 7}),
        ("not not type Album", {3, 4}),
        ("type Album > type Track", set()),
    ],
)
def test_a_condition_keeps_the_objects_that_meet_it(text, nodes):
    assert set(run(text).nodes) == nodes


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ('path Artist[Name="AC/DC"]/Album/$Track$', {5, 6}),
        ("path Artist[Name=AC/DC]/Album/Track", {0, 3, 5, 6}),
        ("path $Artist$/*/$Track$[has rhapsody]", {1, 7}),
        ("path Track[Name=Thunder]/Album/$Track$", {5, 6}),
        ("path Artist[Name=Queen]//Track", {1, 4, 7}),
        ("path Artist/Track", set()),
        ("path $Track[not Name=Thunder AND not Name=Rhapsody]$", {6}),
        ("not path Artist/Album > type Artist", {2}),
        ("not path $Artist$/Album > type Artist,Album", {2, 3, 4}),
    ],
)
def test_a_path_returns_its_marked_steps_or_else_its_whole_matches(text, nodes):
    assert set(run(text).nodes) == nodes


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ('path *["Last Name"=Middle]/$*$', {8}),
        ('path $*$/*["Last Name"=Middle]', {10}),
        ('path *["Last Name"=Junior]//$*$', {8, 9}),
        ('path *["Last Name"=Head]//$*$', set()),
        ('type "Staff Member" > not path $*$/*', {8}),
    ],
)
def test_a_link_between_objects_of_one_type_is_followed_in_its_own_direction(text, nodes):
    assert set(run(text).nodes) == nodes


def test_a_filter_sees_only_what_the_ones_before_it_left():
    assert run("not type Album > path Artist//Track").total == 0
    assert set(run("not has voltage > path Artist/Album/$Track$").nodes) == {7}


def test_the_unmarked_steps_of_a_path_stay_for_later_filters_but_are_never_returned():
    assert run("path Artist/Album/$Track$ > rank queen").nodes[0] == 7
    assert run("path Artist/Album/$Track$ > type Album").total == 0


def test_a_type_name_covers_the_types_that_differ_only_in_case():
    assert run("type PAPER", rows=Rows([("paper", {}), ("Paper", {}), ("note", {})], [])).total == 2


def test_a_type_with_no_objects_is_no_mistake():
    rows = shop()
    rows.fields["Genre"] = ["Name"]
    assert run("path Genre[Name=Jazz]/Track > rank thunder", rows=rows).total == 0


@pytest.mark.parametrize("text", ["type Track,Album", "rank absent > type Track,Album"])
@pytest.mark.parametrize("k", [0, 2, 9])
def test_the_global_rank_orders_what_no_soft_filter_tells_apart(text, k):
    result = run(text, k)
    assert result.total == 5
    assert list(result.nodes) == sorted(range(3, 8), key=lambda node: -shop().global_rank[node])[:k]


def test_a_run_reports_the_words_it_looked_for_and_not_those_it_avoided():
    result = run("has a OR b > not has c > path Album[has d] > not path Track[has e] > rank f g AND NOT h")
    assert result.words == ("a OR b", "d", "f g")
