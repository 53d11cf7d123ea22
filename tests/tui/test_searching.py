import stat
import threading

import pytest

from tests.tui.user import user_of


async def test_the_empty_screen_can_be_browsed_without_words(indexed):
    indexed.save_search("Loaves", "sourdough")
    async with user_of(indexed, size=(80, 24)) as user:
        assert "Newest" in user.sees and user.answers
        await user.click("kitchen/ 3")
        assert user.answers == ["pizza.md", "starter.md", "bread.md"]
        await user.press("escape", "ctrl+f")
        await user.answer("2022-01")
        assert user.answers == ["birds.md"]
        await user.press("escape")
        await user.click("Loaves")
        assert user.query == "sourdough"


async def test_a_guessed_time_is_said_and_one_key_undoes_it(indexed):
    async with user_of(indexed, "bread January 2022", size=(80, 24)) as user:
        assert user.selected == "birds.md" and "prefers what is dated" in user.rows[1]
        await user.press("ctrl+z")
        assert user.query == 'bread "January 2022"' and "prefers" not in user.sees


@pytest.mark.parametrize(("size", "theme"), [((80, 24), "textual-light"), ((200, 60), "textual-dark")])
async def test_answers_come_with_summary_and_preview_before_the_word_ends(indexed, settings, size, theme):
    settings.write_text(f'[ui]\ntheme = "{theme}"')
    async with user_of(indexed, size=size) as user:
        await user.type("sourdo")
        assert user.app.theme == theme
        assert user.selected == "bread.md"
        assert "Best answer: Sourdough bread" in user.sees and "ranker" not in user.sees
        assert "Feed the" in user.sees


async def test_a_slow_search_blocks_no_key_and_stale_ones_never_run(indexed, monkeypatch):
    asked, release, search = [], threading.Event(), indexed.search

    def slowly(query, **options):
        asked.append(query)
        release.wait(60)
        return search(query, **options)

    async with user_of(indexed) as user:
        monkeypatch.setattr(indexed, "search", slowly)
        for letter in "tadpoles":
            user.rattle(letter)
            await user.until(lambda letter=letter: asked and user.screen.session.view.query.endswith(letter))
        await user.notices("… tadpoles")
        release.set()
        await user.settle()
        assert set(asked) == {"t", "tadpoles"}
        assert user.selected == "pond.html"


async def test_keys_typed_ahead_act_on_the_list_that_they_were_meant_for(indexed):
    async with user_of(indexed, "tadpoles") as user:
        user.rattle("ctrl+u", *"breax", "backspace", "d", "down", "ctrl+s")
        await user.settle()
        assert user.query == "bread"
        assert user.selected == user.answers[1]
        assert user.screen.collection.results.hits == (user.screen.listing.results.hits[1],)


async def test_the_list_grows_as_its_end_comes_near(indexed):
    async with user_of(indexed, "invoice") as user:
        first = user.answers
        user.rattle(*["down"] * 19)
        await user.until(lambda: len(user.answers) == 40)
        assert len(first) == 20
        assert user.selected == first[19]


async def test_one_box_serves_every_mode(indexed):
    async with user_of(indexed, "baking") as user:
        await user.press("ctrl+t", "ctrl+t")
        assert "tag:baking" in user.answers
        await user.command("modes")
        await user.answer("composed")
        await user.search("patience yeast")
        assert user.selected == "bread.md+starter.md"
        assert "link ← Sourdough bread" in user.sees or "link → Starter" in user.sees
        await user.press("ctrl+t")
        await user.search("azure nocturnes")
        assert {hit.title for hit in user.screen.results.selected.members} == {"Quartet Azure", "Nocturnes"}
        assert "└─ " in user.sees
        await user.press("shift+tab")
        assert user.screen.session.view.mode == "composed"


async def test_a_composed_page_that_is_the_best_answer_heads_the_list(indexed):
    async with user_of(indexed, "patience yeast") as user:
        assert (user.selected, user.screen.session.view.mode) == ("bread.md+starter.md", "pages")
        assert "Best read together" in user.sees and "adds: " in user.sees


async def test_the_leading_tags_stand_beside_the_hits_and_can_be_visited(indexed):
    async with user_of(indexed, "flour") as user:
        assert "Tags: baking" in user.sees
        await user.press("alt+l", "enter")
        assert user.selected == "tag:baking"


async def test_a_pipeline_runs_from_the_box_and_a_mistake_is_pointed_at(indexed):
    async with user_of(indexed) as user:
        await user.type('type album > where Title="Aubades"')
        assert [hit.title for hit in user.screen.listing.results.hits] == ["Aubades"]
        await user.press("f4")
        assert "The pipeline's plan" in user.sees
        await user.press("escape")
        await user.search("type album > where Titel=x")
        row = next(n for n, row in enumerate(user.rows) if row.strip() == "^")
        assert user.rows[row].index("^") == user.rows[row - 1].index("Titel")


async def test_tab_completes_fields_and_values(indexed):
    async with user_of(indexed) as user:
        await user.type("bread ex")
        await user.press("tab")
        assert user.query == "bread ext:"
        await user.press("tab")
        await user.answer("md")
        assert user.query == "bread ext:md"
        await user.type(" tag:b")
        await user.press("right")
        assert user.query == "bread ext:md tag:baking"
        assert sorted(user.answers) == ["bread.md", "starter.md"]


async def test_did_you_mean_is_accepted_by_key_or_click(indexed):
    async with user_of(indexed, "tadpolez") as user:
        await user.press("tab")
        assert (user.query, user.selected) == ("tadpoles", "pond.html")
        await user.search("mozarella ")
        await user.click("mozzarella")
        assert user.selected == "pizza.md"


async def test_counts_filter_when_chosen_and_back_undoes_that(indexed):
    async with user_of(indexed, "bread") as user:
        await user.click("garden/ 1")
        assert user.answers[0] == "birds.md"
        assert "bread.md" not in user.answers
        await user.press("escape")
        assert user.query == "bread"
        await user.click("2021 1")
        assert user.answers[0] == "starter.md" and "birds.md" not in user.answers
        await user.press("escape", "ctrl+f")
        await user.answer("kitchen")
        assert sorted(user.answers) == ["bread.md", "pizza.md", "starter.md"]


async def test_sorting_by_date(indexed):
    async with user_of(indexed, "bread") as user:
        await user.press("f9")
        assert user.answers == ["pizza.md", "birds.md", "starter.md", "bread.md"]
        await user.click("newest first")
        assert user.answers[0] == "bread.md"


async def test_an_empty_result_says_what_to_try(indexed):
    async with user_of(indexed, '"bread tadpoles"') as user:
        assert "Take off quotes" in user.sees
        for key in "enter", "ctrl+l", "f4", "f6", "ctrl+s", "ctrl+g", "ctrl+j", "pagedown", "down":
            user.rattle(key)
        await user.click("Search tags")
        assert user.screen.session.view.mode == "objects"


async def test_a_used_query_is_recalled_in_a_later_run_from_a_private_file(indexed, launched):
    async with user_of(indexed, "tadpoles share") as user:
        await user.press("enter")
    assert stat.S_IMODE((indexed.location / "history.txt").stat().st_mode) == 0o600
    async with user_of(indexed) as user:
        assert user.selected == "pond.html" and "opened" in user.sees
        await user.press("ctrl+r", "enter")
        assert (user.query, user.selected) == ("tadpoles share", "pond.html")
        await user.command("clear_history")
        assert not (indexed.location / "history.txt").exists() and not indexed.opened()


async def test_the_palette_chooses_the_ranker_the_profile_and_the_theme(indexed):
    other = next(profile.name for profile in indexed.profiles() if profile.name != "default")
    async with user_of(indexed, "bread") as user:
        for command, choice in ("ranker", "objectrank2"), ("ranking profile", other), ("theme", "nord"):
            await user.command(command)
            await user.answer(choice)
        expected = indexed.search("bread", ranker="objectrank2", profile=other, k=20).hits
        assert [hit.score for hit in user.screen.listing.results.hits] == [hit.score for hit in expected]
        assert user.app.theme == "nord"
