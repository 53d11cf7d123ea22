import pytest

from deskrank import Library
from tests.conftest import Folder
from tests.tui.user import user_of

BOOK = (
    "# Seamanship\n\nA preface.\n\n## Ropes\n\nHemp rots, and a knot weakens it a little.\n\n"
    "### Knots\n\nThe bowline is the knot that every sailor knows: a knot for a loop.\n\n"
    + "".join(f"## Day {n}\n\nA calm, with rain in the afternoon.\n\n" for n in range(600))
)


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("sections") / "files")
    with Library(folder.path.parent / "index") as library:
        library.index(folder.fill({"book.md": BOOK, "ties.txt": "A Windsor knot, worn at the office."}))
        yield library


async def test_the_list_shows_the_best_section_and_the_preview_and_enter_go_there(shelf, launched):
    async with user_of(shelf, "bowline", size=(80, 24)) as user:
        assert any(row.startswith("│ Ropes › Knots") for row in user.rows)
        assert user.passage.startswith("The bowline")
        await user.press("enter")
    assert launched[0][:2] == ["vim", "+11"]


async def test_the_count_of_matches_is_true_past_500(shelf):
    async with user_of(shelf, "calm") as user:
        assert "match 1 of 600" in user.sees


async def test_a_search_inside_one_file_lists_its_sections_and_each_is_collected_alone(shelf):
    async with user_of(shelf, "bowline") as user:
        await user.press("alt+i", *["backspace"] * 7)
        await user.type("knot")
        assert user.answers == ["book.md", "book.md"]
        await user.press("down", "ctrl+s")
        assert user.passage.startswith("Hemp rots")
        assert user.sees.count("◆ Seamanship") == 1
        await user.press("up", "ctrl+s")
        assert user.sees.count("◆ Seamanship") == 2
    assert shelf.collections() == {"Inbox": 1}
