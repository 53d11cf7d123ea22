from deskrank import Excerpt, Hit
from deskrank.tui.collected import CurrentCollection
from deskrank.tui.history import History
from deskrank.tui.session import Session, SideList
from deskrank.tui.widgets import facet_bar


def test_back_restores_the_view_its_marks_and_its_selection():
    session = Session("otter")
    session.mark("a", True)
    session.apply_marks()
    before = session.view
    session.visit(SideList("links", "a"), selected="a")
    session.type("stoat")
    assert (session.back(), session.view, session.marks) == ("a", before, {"a": True})


def test_undo_drops_new_marks_before_it_drops_a_round():
    session = Session("otter")
    session.mark("a", True)
    session.apply_marks()
    session.mark("b", False)
    session.undo_round()
    assert (session.marks, session.view.ranking["relevant"]) == ({"a": True}, ["a"])
    session.undo_round()
    assert (session.marks, session.view.rounds) == ({}, ())


def test_a_mode_is_never_asked_for_what_it_lacks():
    session = Session("otter")
    session.choose_ranker("relhits")
    session.mark("a", True)
    session.apply_marks()
    session.toggle_sort()
    session.choose_mode("trees")
    assert (session.view.ranker, session.view.by_date, session.view.ranking["relevant"]) == (
        "default",
        False,
        [],
    )
    session.choose_mode("pages")
    assert session.view.ranking["relevant"] == ["a"]


def test_a_collected_passage_replaces_its_excerpt_and_keeps_reading_order(library):
    early, late = Excerpt(text="One. Two.", position=1), Excerpt(text="Three.", position=5)
    hit = Hit(id="a", type="document", path="a", title="", summary=(Excerpt(text="…Two.", position=1), late))
    collection = CurrentCollection(library)
    collection.toggle(hit, "q")
    collection.toggle_passage(hit, early, "q")
    assert collection.passages("a") == (early, late)
    for passage in early, late:
        collection.toggle_passage(hit, passage, "q")
    assert not collection


def test_history_puts_the_newest_first_and_repeats_nothing(tmp_path):
    for query in "a", "b", " ", "a ":
        History(tmp_path).add(query)
    assert History(tmp_path).queries() == ["a", "b"]


def test_folder_counts_show_one_level_and_no_chain():
    counts = {"in:/a": 9, "in:/a/b": 8, 'in:"/a/b/c d"': 5, "in:/a/b/e": 3, "in:/a/b/e/f": 2}
    assert facet_bar._next_level(counts) == {'in:"/a/b/c d"': 5, "in:/a/b/e": 3}


def test_a_narrower_filter_takes_the_place_of_a_wider_one():
    session = Session('date:2024 in:"/a b" otter')
    for term in "date:2024-05", "in:/a/c":
        session.narrow(term, None)
    assert session.view.query == "in:/a/c date:2024-05 otter"
