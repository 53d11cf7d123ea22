from dataclasses import replace

from deskrank import Library
from tests.tui.user import user_of


async def test_marks_reformulate_the_query_and_each_round_can_be_undone(indexed):
    async with user_of(indexed, "bread") as user:
        before = user.answers
        await user.press("f7")
        await user.click("Birds")
        await user.press("f6")
        assert "✓ Birds" in user.sees
        assert "Marked 1 relevant, 1 not" in user.sees
        await user.press("f5")
        assert (user.answers[0], user.answers[-1]) == ("birds.md", before[0])
        await user.click("ducks×")
        assert "ducks" not in user.screen.listing.results.reformulation.words
        await user.command("review")
        assert "The first ten moved by" in user.sees
        await user.answer("pond")
        assert "pond" not in user.screen.listing.results.reformulation.words
        await user.press("ctrl+z", "ctrl+z")
        assert "ducks×" in user.sees
        await user.click("undo")
        assert user.answers == before
        assert "✓" not in user.sees


async def test_the_learned_rates_are_shown_and_saved_as_a_profile(indexed):
    async with user_of(indexed, "patience") as user:
        await user.click("Starter")
        await user.press("f6", "f5")
        rates = user.screen.listing.results.reformulation.rates
        assert f"→ {next(iter(rates.values()))[1][0]:.2f}" in user.sees
        await user.click("save")
        await user.answer("baker")
        await user.notices("Saved the profile baker")
    saved = next(profile for profile in indexed.profiles() if profile.name == "baker")
    indexed.delete_profile("baker")
    assert [round(rate, 2) for rate in saved.rates["link"]] == [round(rate, 2) for rate in rates["link"][1]]


async def test_feedback_says_where_it_does_not_apply(indexed):
    async with user_of(indexed, "type album") as user:
        await user.press("f6")
        await user.notices("Feedback works on a search")
        assert not user.screen.session.marks


async def test_a_refinement_is_added_to_the_query_by_a_click_and_back_undoes_that(indexed, monkeypatch):
    def search(query, **options):
        return replace(Library.search(indexed, query, **options), refinements=('"hot oven"',))

    monkeypatch.setattr(indexed, "search", search)
    async with user_of(indexed, "bread") as user:
        await user.click('"hot oven"')
        assert (user.query, sorted(user.answers)) == ('bread "hot oven"', ["bread.md", "pizza.md"])
        await user.press("escape")
        assert user.query == "bread"
