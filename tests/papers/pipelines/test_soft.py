import random

import numpy as np
import pytest

from deskrank.errors import BadRequest
from deskrank.papers.pipelines.execution import run_pipeline
from deskrank.papers.pipelines.plan import SoftOptions
from deskrank.papers.pipelines.soft import EPSILON
from tests.papers.pipelines.reference import base_vector, matches, transfer_matrix
from tests.papers.pipelines.samples import PROFILE, Rows, random_rows, shop


def scores(text, rows, *options, **named_options):
    """Per node, and 0 for one that is not returned."""
    result = run_pipeline(text, rows, PROFILE, 1000, soft=SoftOptions(*options, **named_options))
    return np.bincount(result.nodes, result.scores, minlength=len(rows.rows))


def scaled(values):
    return pytest.approx(values / values.max(), abs=1e-4)


def chain(length):
    rows = [("a", {"text": "plain" if node else "oak"}) for node in range(length)]
    return Rows(rows, [(node, node + 1) for node in range(length - 1)])


@pytest.mark.parametrize("text", ["rank queen", "rank absent", "rank " + " AND ".join(["queen"] * 60)])
def test_rank_removes_nothing_and_scores_everything_above_zero(text):
    assert (scores(text, shop()) > 0).all()


def test_authority_flows_only_through_what_is_left():
    assert scores("rank queen > type Track", shop())[5:8] == pytest.approx([0, 0, 1], abs=1e-6)
    assert scores("not type Album > rank queen > type Track", shop())[5:8] == pytest.approx([1, 1, 1])


def test_or_adds_and_multiplies_and_not_takes_from_one():
    rows = random_rows(random.Random(1))
    oak, elm, ash = (scores(f"rank {word}", rows) for word in ("oak", "elm", "ash"))
    assert scores("rank oak OR elm", rows) == scaled(oak + elm)
    assert scores("rank oak NOT elm", rows) == scaled(oak * (1 - elm))
    assert scores("rank (oak OR elm) AND ash", rows) == scaled((oak + elm) * ash)
    assert scores("rank oak > rank elm", rows) == scaled(oak * elm)


@pytest.mark.parametrize("radius", [1, 2, 3])
def test_the_path_length_bound_stops_authority_at_its_radius(radius):
    assert np.flatnonzero(scores("rank oak", chain(8), "bounded", radius) > EPSILON).max() == radius


@pytest.mark.parametrize("seed", range(10))
def test_the_path_length_bound_is_exact_once_it_spans_the_subgraph(seed):
    rows, text = random_rows(random.Random(seed)), "not type c > rank oak"
    assert scores(text, rows, "bounded", radius=10**9) == scaled(scores(text, rows))


@pytest.mark.parametrize("seed", range(10))
def test_lgor_is_the_product_of_the_layers_transition_matrices(seed):
    """Eq. 19, whose base set lies in the first layer."""
    rows = random_rows(random.Random(seed), size=9)
    for kind, fields in rows.rows:
        fields["text"] += " start" * (kind == "a")
    paths = [[("/", kind, [], kind == marked) for kind in "abc"] for marked in "abc"]
    first, second, third = (matches(rows, set(range(9)), path)[1] for path in paths)
    flow = transfer_matrix(rows, second, third) @ transfer_matrix(rows, first, second)
    truth = flow @ base_vector(rows, first, "start")
    assert scores("path a/b/$c$ > rank start", rows, "layered") == scaled(truth)


def test_lgor_counts_a_match_in_the_last_layer():
    assert scores("path Artist/Album/$Track$ > rank highway", shop(), "layered").argmax() == 6


def test_sampling_nears_lgor_as_its_error_falls():
    rows, text = random_rows(random.Random(5), size=12), "path */*/$*$ > rank oak"
    exact = scores(text, rows, "layered")
    rough, fine = (abs(scores(text, rows, "sampled", error=error) - exact).max() for error in (0.5, 0.005))
    assert fine < 0.005 < rough


@pytest.mark.parametrize(
    ("before", "method"),
    [
        ("path Artist/$Album$", "lgOR from 4612 samples"),
        ("path $Artist$/Album", "ObjectRank within 2 links"),
        ("path Artist//Track", "ObjectRank within 2 links"),
        ("not path Artist/Album", "ObjectRank within 2 links"),
    ],
)
def test_sampling_is_used_only_after_a_path_that_makes_layers(before, method):
    result = run_pipeline(f"{before} > rank queen", shop(), PROFILE, 1, soft=SoftOptions("sampled"))
    assert result.plan.stages[-1].method == method


@pytest.mark.parametrize("options", [{"method": "fast"}, {"radius": 0}, {"error": 0}])
def test_a_bad_option_is_refused(options):
    with pytest.raises(BadRequest):
        SoftOptions(**options)
