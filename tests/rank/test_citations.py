import pytest

from deskrank.rank.citations import citation_kinds
from tests.graphs import make_graph

ONE_WAY = [(n, n // 2) for n in range(1, 80)]
SOME_RETURNED = ONE_WAY + [(target, source) for source, target in ONE_WAY[::5]]


@pytest.mark.parametrize(
    ("pairs", "link", "expected"),
    [
        (ONE_WAY, "link", True),
        (SOME_RETURNED, "link", False),
        (ONE_WAY[:10], "link", False),
        (ONE_WAY[:1], "cites", True),
        (ONE_WAY, "reply", False),
    ],
)
def test_citations_endorse_and_so_do_many_links_that_are_not_returned(pairs, link, expected):
    assert citation_kinds(make_graph("a" * 80, [(*pair, link) for pair in pairs])).all() == expected
