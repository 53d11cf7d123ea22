from dataclasses import replace

import numpy as np
import pytest

from benchmarks.graphs import EXPERT, bibliography_graph
from deskrank.arrays import load_arrays, save_arrays, top_k
from deskrank.papers.objectrank.keyword_lists import KeywordLists
from deskrank.papers.objectrank.objectrank import ObjectRank

GRAPH = bibliography_graph(300, 1200, seed=2)
WORDS = {f"wörd{n}": np.random.default_rng(n).choice(300, 1 + n, replace=False) for n in range(40)}


@pytest.mark.parametrize("require_all", [True, False])
@pytest.mark.parametrize("profile", [EXPERT, replace(EXPERT, global_weight=0.5, specificity_weight=0.5)])
def test_merging_whole_lists_gives_the_ranking_that_is_computed_directly(profile, require_all):
    ranker, rng = ObjectRank(GRAPH, profile), np.random.default_rng(0)
    lists = KeywordLists.build(ranker, WORDS.items(), threshold=0)
    for count in (1, 2, 2, 3, 3, 4):
        terms, allowed = list(rng.choice(list(WORDS), count, replace=False)), rng.random(300) < 0.6
        scores = ranker.rank([WORDS[term] for term in terms], require_all=require_all) * allowed
        merged = lists.top(terms, 10, require_all=require_all, allowed=allowed)
        assert merged.scores == pytest.approx(scores[top_k(scores, 10)], rel=1e-3, abs=0)
        assert merged.scores == pytest.approx(scores[merged.nodes], rel=1e-3, abs=0)


def test_the_merge_reads_only_the_top_of_the_lists():
    lists = KeywordLists.build(ObjectRank(GRAPH, EXPERT), WORDS.items(), threshold=0)
    assert lists.top(["wörd20", "wörd30"], 5, require_all=False).depth <= 20


def test_a_list_is_cut_at_the_threshold_and_at_its_longest_and_says_so():
    ranker = ObjectRank(GRAPH, EXPERT)
    scores = ranker.relevance([WORDS["wörd3"]])[:, 0]
    for limits, length in [({"threshold": 0.05}, (scores >= 0.05 * scores.max()).sum()), ({"longest": 7}, 7)]:
        merged = KeywordLists.build(ranker, WORDS.items(), **limits).top(["wörd3"], 300, require_all=True)
        assert set(merged.nodes) == set(top_k(scores, length))
        assert not merged.complete


@pytest.mark.parametrize("words", [{}, WORDS])
def test_a_term_with_no_list_is_reported(words):
    lists = KeywordLists.build(ObjectRank(GRAPH, EXPERT), words.items())
    unlisted = [w for w in ["a", *words, "wörd", "z\ud800"] if lists.top([w], 1, require_all=True) is None]
    assert unlisted == ["a", "wörd", "z\ud800"]
    assert lists.top(["wörd1", "z"], 5, require_all=False) is None


def test_saved_lists_give_the_same_answers(tmp_path):
    words = {**WORDS, "nowhere": np.array([], int)}
    lists = KeywordLists.build(ObjectRank(GRAPH, EXPERT), words.items())
    save_arrays(tmp_path, lists.to_arrays())
    loaded = KeywordLists.from_arrays(load_arrays(tmp_path))
    before, after = (each.top(["wörd5", "nowhere"], 5, require_all=False) for each in (lists, loaded))
    assert len(after.nodes) == 5
    assert (after.nodes.tolist(), after.scores.tolist()) == (before.nodes.tolist(), before.scores.tolist())
