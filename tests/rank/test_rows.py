import pytest

from tests.indexed_folder import FILLER, IndexedFolder

ESSAY = (
    "# Notes on brewing\n\nGood coffee starts with fresh beans. Grind the coffee before you brew it, and "
    "keep the water below the boil.\n\n"
    + "A slow pour gives a sweeter cup, and a fast one a sharper cup. "
    * 8
)
FILES = {
    **FILLER,
    "brewing.md": ESSAY,
    "bank.csv": "Date,Payee,Memo,Amount\n"
    + "".join(f"2024-03-{n + 1:02},Shop {n},{'coffee' if n < 5 else 'rent'},{n}.50\n" for n in range(20)),
    "people.csv": "Name,Town\nSlow Pour,Leeds\nAda Byron,London\n",
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("rows"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize(("query", "first"), [("coffee", "brewing.md"), ("slow pour", "people.csv")])
def test_a_row_outranks_a_document_about_the_query_only_if_the_query_names_it(indexed, query, first):
    assert indexed.find(query)[0].startswith(first)


def test_many_records_leave_room_for_a_document(tmp_path):
    entries = "".join(f"@misc{{p{n}, title={{Coffee trial {n}}}}}\n" for n in range(60))
    files = {**FILLER, "trials.bib": entries, "diary.txt": "We met over coffee, and talked about the move."}
    with IndexedFolder(tmp_path, files) as indexed:
        indexed.library.save_profile("crowded", weights={"crowding": 0})
        assert indexed.find("coffee").index("diary.txt") < indexed.find("coffee", profile="crowded").index(
            "diary.txt"
        )
