import pytest

from deskrank.papers.pipelines.execution import run_pipeline
from deskrank.papers.pipelines.plan import SOFT_METHODS, SoftOptions
from tests.papers.pipelines.reference import evaluate
from tests.papers.pipelines.samples import PROFILE, random_case, shop, written


def scores(text, rows, **options):
    result = run_pipeline(text, rows, PROFILE, 100, **options)
    assert result.total == len(result.nodes)
    assert list(result.scores) == sorted(result.scores, reverse=True)
    return dict(zip(result.nodes.tolist(), result.scores.tolist(), strict=True))


def plan(text):
    return run_pipeline(text, shop(), PROFILE, 10).plan


def test_the_optimized_and_the_naive_plan_give_what_the_definitions_give():
    answered = 0
    for seed in range(400):
        rows, filters = random_case(seed)
        text, truth = written(filters), evaluate(rows, filters)
        assert scores(text, rows) == pytest.approx(truth, abs=2e-3), text
        assert scores(text, rows, optimize=False) == pytest.approx(truth, abs=2e-3), text
        answered += bool(truth)
    assert answered > 200


@pytest.mark.parametrize("method", SOFT_METHODS)
def test_a_soft_method_changes_no_result_set_and_the_optimizer_no_score(method):
    soft = SoftOptions(method, radius=1, error=0.3)
    for seed in range(60):
        rows, filters = random_case(seed)
        text = f"{written(filters)} > rank oak"
        optimized = scores(text, rows, soft=soft)
        assert optimized.keys() == scores(written(filters), rows).keys(), text
        assert optimized == pytest.approx(scores(text, rows, soft=soft, optimize=False)), text


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("type Track > has thunder > type track", ["has thunder", "type Track"]),
        ("type Track > rank x > has thunder", ["type Track", "rank x", "has thunder"]),
        ("type Track > path Track > has thunder", ["type Track", "path Track", "has thunder"]),
        ("path Album/Track > path Album/Track", ["path Album/Track"]),
        ("path */* > has opera > path */*", ["path */*", "has opera", "path */*"]),
        ("rank a b > rank c OR d", ["rank a b AND (c OR d)"]),
    ],
)
def test_filters_move_only_as_the_theorems_allow(text, order):
    assert [stage.filter for stage in plan(text).stages] == order


def test_the_plan_shows_each_operation_and_what_it_left():
    assert str(plan("path Artist/Album/$Track[name=thunder]$ > rank loud > type Track > has thunder")) == (
        "Operator  Filter                                     Method                  Left\n"
        'HardPath  path Artist/Album/$Track[Name="thunder"]$  semi-joins from step 3     3\n'
        "SoftExp   rank loud                                  ObjectRank                 3\n"
        "HardExp   has thunder                                index lookup               1\n"
        "HardType  type Track                                 type scan                  1\n"
        "Rewritten: the most selective hard filters run first"
    )
