from textual import events

from deskrank import Excerpt, Hit, Reading
from deskrank.tui import preview_layout
from tests.tui.conftest import MATCHING_DAYS
from tests.tui.user import user_of

HIT = Hit(id="/a.txt", type="document", path="/a.txt", title="a")


def entries(*passages, width=40):
    return preview_layout.document(
        Reading(hit=HIT, passages=passages, count=len(passages)), width, from_start=True
    )


async def test_it_steps_through_the_matching_sections_and_round_again(indexed):
    async with user_of(indexed, "heron", size=(80, 24)) as user:
        seen = []
        for number, key in enumerate(["ctrl+j", "f3", "ctrl+j"], 1):
            assert f"match {number} of 3" in user.sees
            seen.append(user.passage)
            await user.press(key)
        assert sorted(seen) == sorted(f"Day {day}: a heron." for day in MATCHING_DAYS)
        assert user.passage == seen[0]
        await user.press("alt+j")
        assert user.passage == seen[2]
        await user.click("‹")
        assert user.passage == seen[1]


async def test_it_scrolls_on_past_its_window_by_key_and_by_wheel(indexed):
    async with user_of(indexed, "heron") as user:
        start = user.screen.preview.target[1].position
        await user.press("shift+down", "shift+down", "shift+up")
        assert user.passage == f"Day {start + 1}: rain."
        await user.press(*["pagedown"] * 7)
        further = user.screen.preview.target[1].position
        assert further > start + 50
        await user.press("pageup")
        assert user.screen.preview.target[1].position < further
        preview, start = user.screen.preview, user.screen.preview.start
        preview.scroll_y = 0
        preview.post_message(events.MouseScrollUp(preview, 1, 1, 0, 0, 0, False, False, False))
        await user.until(lambda: preview.start < start)


async def test_a_click_on_the_summary_leads_to_its_passage(indexed):
    async with user_of(indexed, "heron") as user:
        await user.press("pagedown")
        passage = user.screen.results.selected.summary[-1]
        await user.click(f"• {passage.text}")
        assert user.passage == passage.text


async def test_a_summary_that_does_not_fit_scrolls_by_key(indexed):
    async with user_of(indexed, "bread flour starter oven", size=(36, 24)) as user:
        before = user.sees
        await user.press("ctrl+down")
        assert user.sees != before
        assert user.screen.query_one("Summary > VerticalScroll").scroll_y > 0


async def test_tables_line_up_and_code_keeps_its_shape(indexed):
    async with user_of(indexed, "mozzarella", size=(80, 24)) as user:
        await user.press("f12")
        assert "answer" not in user.sees
        for line in "Topping    │ Grams", "mozzarella │ 125", "▏ if crisp:", "▏     serve()":
            assert line in user.sees
        await user.press("escape")
        assert "answer" in user.sees


async def test_an_object_is_a_card_whose_neighbours_can_be_followed(indexed):
    async with user_of(indexed, "nocturnes") as user:
        assert "Label      Kestrel" in user.sees
        await user.press("f12")
        await user.click("Quartet Azure")
        assert user.screen.results.selected.type == "Artist"


def test_a_wide_table_wraps_within_its_columns():
    rows = [Excerpt(text=text, kind="row") for text in ("id | what", "7 | a rather long remark")]
    assert [entry.content.plain.split("\n") for entry in entries(*rows, width=18)] == [
        ["id │ what         "],
        ["7  │ a rather long", "   │ remark       "],
    ]


def test_a_long_passage_loses_no_line_and_each_piece_knows_its_own():
    text = "\n".join(f"line {n}" for n in range(5, 105))
    pieces = [entry.passage for entry in entries(Excerpt(text=text, kind="code", line=5))]
    assert "\n".join(piece.text for piece in pieces) == text
    assert all(piece.text.startswith(f"line {piece.line}\n") for piece in pieces)


def test_a_huge_passage_is_cut_but_keeps_its_matches():
    text = "hay " * 500_000 + "needle" + " hay" * 500_000
    *shown, notice = entries(Excerpt(text=text, highlights=((2_000_000, 2_000_006),)))
    assert [e.passage.text[a:b] for e in shown for a, b in e.passage.highlights] == ["needle"]
    assert len(shown) < 10
    assert "Only parts" in notice.content.plain
