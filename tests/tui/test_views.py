"""The best answer, and the views of a paper, a person and a comparison."""

import pytest

from tests.indexed_folder import IndexedFolder
from tests.search.test_citations import FILES
from tests.tui.user import user_of

HOUSE = {
    "gas.md": "# Northgas invoice\n\nDate: 2024-03-05\n\nCustomer 7\n\nTotal due: $84.20\n\nThank you.",
    "kettle.md": "# Kettle\n\nA kettle boils a litre of water in three minutes.",
    "samovar.md": "# Samovar\n\nA samovar keeps water hot for the whole evening.",
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("views"), FILES | HOUSE) as folder:
        yield folder.library


async def test_the_best_answer_leads_with_its_value_source_and_date(library):
    async with user_of(library, "how much is the Northgas invoice", size=(80, 24)) as user:
        assert "Best answer" in user.rows[1] and "$84.20" in user.rows[2]
        assert "gas.md" in user.rows[5] and "2024-03-05" in user.rows[5]
        (start, end), *_ = user.screen.preview.target[1].values
        assert user.passage[start:end] == "$84.20"
        assert not any("│─" in row for row in user.rows)


async def test_a_paper_leads_to_its_citations_and_an_author_to_their_page(library, tmp_path):
    async with user_of(library, "tides in narrow fjords", size=(80, 24)) as user:
        await user.press("ctrl+l")
        labels = user.screen.listing.labels
        assert user.answers[0] == "tides.pdf" and list(labels.values()).count("it cites") == 1
        await user.press(*["down"] * user.answers.index("waves.pdf"))
        assert "Cites it: Waves" in user.sees and "Tides rise twice" in user.passage
        await user.press("ctrl+x")
        await user.answer(str(tmp_path / "cited.md"))
        await user.click("Ida Voss")
        assert "About Ida Voss" in user.sees and "Tom Reed" in user.sees and "tides.pdf" in user.answers
    assert "Tides rise twice" in (tmp_path / "cited.md").read_text("utf-8")


async def test_a_comparison_has_a_pane_for_each_side(library):
    async with user_of(library, "difference between a kettle and a samovar", size=(80, 24)) as user:
        assert any("kettle boils" in row and "samovar keeps" in row for row in user.rows)
        await user.click("keeps water")
        assert user.screen.preview.target[0].title == "Samovar"
        await user.press("ctrl+s")
    (kept,) = library.collection("Inbox").hits
    assert kept.comparison
