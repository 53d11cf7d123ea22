"""The list by words comes at once, and a slow model refines it."""

import threading
from dataclasses import replace

import pytest

from deskrank import Library, ModelUnavailable
from tests.tui.user import user_of

NOTE = "Nothing seems to answer this"


@pytest.fixture
def model(indexed, monkeypatch):
    """A model that answers while this event is set. It reverses the hits, and drops the second."""
    may_answer = threading.Event()

    def search(query, *, ranker, **options):
        results = Library.search(indexed, query, ranker=ranker, **options)
        if ranker == "words":
            return results
        if query == "ducks":
            raise ModelUnavailable("the model broke")
        may_answer.wait(60)
        return replace(results, hits=(results.hits[:1] + results.hits[2:])[::-1], notes=(NOTE,))

    monkeypatch.setattr(indexed, "search", search)
    monkeypatch.setattr(indexed, "status", lambda: replace(Library.status(indexed), pending={"meaning": 0}))
    monkeypatch.setattr(indexed, "index", lambda **_: Library.index(indexed))
    monkeypatch.setattr(indexed, "watch", lambda *_, **__: ())
    yield may_answer
    may_answer.set()


async def by_words(user, query):
    user.rattle("ctrl+u", *query)
    await user.until(lambda: user.screen.listing.view.query == query)
    return user.answers


async def test_typing_never_waits_for_the_model_and_its_note_stands_above_the_hits(indexed, model):
    async with user_of(indexed) as user:
        assert await by_words(user, "heron") == ["diary.txt"]
        await user.until(lambda: "refine" in user.screen.requests.running)
        first = await by_words(user, "bread")
        assert len(first) == 4 and NOTE not in user.sees
        model.set()
        await user.notices(NOTE)
        assert user.answers == [first[3], first[2], first[0]] and user.selected == first[3]
        assert user.sees.index(NOTE) < user.sees.index("3 answers")


@pytest.mark.parametrize("row", [1, 2])
async def test_a_chosen_hit_stays_selected_even_if_meaning_would_drop_it(indexed, model, row):
    async with user_of(indexed) as user:
        first = await by_words(user, "bread")
        user.rattle(*["down"] * row)
        await user.until(lambda: user.selected == first[row])
        model.set()
        await user.notices(NOTE)
        assert user.answers[0] == first[3] and user.selected == first[row]


async def test_the_hits_by_words_stay_if_the_model_fails(indexed, model):
    async with user_of(indexed) as user:
        await by_words(user, "ducks")
        model.set()
        await user.notices("the model broke")
        assert sorted(user.answers) == ["birds.md", "pond.html"]
