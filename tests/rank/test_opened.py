import pytest

CAUSE = "you opened it for these words before"


@pytest.fixture
def tied(folder, library):
    """Returns the second of two documents that match about as well."""
    texts = {
        "a.txt": "boiler service due",
        "b.txt": "boiler service was done",
        "c.txt": "the boiler " + "x " * 50,
    }
    library.index(folder.fill(texts | {"d.txt": "nothing much"}))
    return library.search("boiler service").hits[1].id


def test_an_opened_hit_rises_for_the_same_words_only_and_says_why(library, tied):
    before = library.search("boiler").hits
    library.record_opened(tied, "the Service boiler")
    assert library.search("boiler service").hits[0].id == tied
    assert library.explain("boiler service", tied).parts[CAUSE] > 0
    assert library.search("boiler").hits == before


def test_a_habit_does_not_outweigh_a_far_better_match(folder, library, tied):
    for _ in range(8):
        library.record_opened(folder / "c.txt", "boiler service")
    assert library.search("boiler service").hits[2].id == folder.id("c.txt")


def test_forgetting_and_clearing_leave_no_trace(folder, library, tied):
    stored = library.location / "opened.json"
    library.record_opened(tied, "boiler")
    library.record_opened(folder / "d.txt", "nothing")
    library.forget(tied)
    assert library.opened() == [folder.id("d.txt")] and "boiler" not in stored.read_text()
    library.record_opened(folder / "c.txt", "boiler")
    library.forget(folder)
    assert not stored.exists()
