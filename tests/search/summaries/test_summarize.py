import random

import pytest

from crawler.model import Passage
from deskrank.index.snapshot import Object
from deskrank.index.storage.body import Body
from deskrank.index.storage.records import Metadata
from deskrank.search.summaries import summarize
from deskrank.search.summaries.summarize import Subject, summaries_of
from deskrank.settings import load_settings
from deskrank.text.query_term import query_term

WORDS = ["otter", "heron", "pike", "reed", "weir", "mill", "the", "swims", "under", "beside"]


def any_subject(rng, number):
    """Some hold none of the query's words, so that no tree joins them."""
    texts = [" ".join(rng.choices(WORDS, k=9)).capitalize() + "." for _ in range(rng.randint(0, 12))]
    body = Body.of(list(map(Passage, texts)))
    found = Object(number, f"{number}.txt", "", Metadata(language="english"), body.pack())
    return Subject(
        found, [], [query_term(word, ["english"]) for word in rng.sample(WORDS[:4], rng.randint(0, 2))]
    )


@pytest.mark.parametrize("method", ["default", "expanding"])
@pytest.mark.parametrize("together", [1, 1000, 1_000_000])
def test_a_summary_does_not_depend_on_those_made_with_it(tmp_path, monkeypatch, method, together):
    rng = random.Random(1)
    subjects = [any_subject(rng, number) for number in range(20)]
    settings = load_settings(tmp_path / "none.toml").summaries._replace(method=method)
    alone = [summaries_of([subject], lambda _: 3.0, settings, 200)[0] for subject in subjects]
    monkeypatch.setattr(summarize, "_BYTES_TOGETHER", together)
    assert summaries_of(subjects, lambda _: 3.0, settings, 200) == alone
    assert len(set(alone)) > 15
