import json
import sqlite3
from contextlib import closing

import pytest


def test_a_hit_shows_its_title_path_and_placed_passages(notes, deskrank):
    status, out, err = deskrank("search", "bergen", "-k", "1")
    assert (status, err) == (0, "")
    assert out.splitlines()[:2] == ["1. Trip  2021-05-01", f"   {notes.id('trip.md')}"]
    assert "   line 6  We sail from Bergen." in out


@pytest.mark.parametrize(
    "words",
    [["apple", "-wine"], ["-wine", "apple"], ["-kiwi apple"], ["apple", "-kiwi"], ["-k5", "pie", "-hot"]],
)
def test_a_query_may_be_several_arguments_and_hold_dashes(notes, deskrank, words):
    assert deskrank.names("search", *words) == ["pie.txt"]


def test_options_may_stand_among_the_words_and_two_dashes_end_them(notes, deskrank):
    assert deskrank.names("search", "apple", "-k", "1", "kiwi") == ["wine.txt"]
    assert deskrank("search", "cream", "--", "--json").out.startswith("1. ")


def test_no_hits_is_status_one_with_a_spelling(notes, deskrank):
    status, out, err = deskrank("search", "sextnat")
    assert (status, out) == (1, "")
    assert "Did you mean: sextant" in err


def test_lines_are_for_editors(notes, deskrank):
    out = deskrank("search", "cream", "--format", "lines").out
    assert out == f"{notes.id('pie.txt')}:1:Red apple pie with cream.\n"


def test_hits_sort_by_date(notes, deskrank):
    assert deskrank.names("search", "sail", "--sort", "date") == ["kit.md", "trip.md"]


def test_feedback_says_what_it_changed(notes, deskrank):
    deskrank("index", notes.fill({"tart.txt": "A red tart with cream."}))
    err = deskrank("search", "apple", "--relevant", "pie.txt", "--without", "red").err
    (added,) = (line for line in err.splitlines() if "Feedback added" in line)
    assert "cream" in added and "red" not in added


def test_a_composed_page_is_drawn_as_a_tree(notes, deskrank):
    out = deskrank("search", "bergen sextant", "--mode", "composed", "-k", "1").out
    assert "└─ link → Kit" in out or "└─ ← link Trip" in out
    assert "We sail from Bergen." in out and "Pack the sextant" in out


def test_a_record_is_a_card_that_says_each_thing_once(notes, deskrank):
    out = deskrank("search", "byron", "-k", "1").out
    assert out.startswith("1. Tides  Byron (1843)\n")
    assert ["author", "Ada", "Byron"] in [line.split() for line in out.splitlines()]
    assert out.count("Ada Byron") == 1


def test_an_offline_hit_is_marked(notes, deskrank, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    notes.path.rename(tmp_path / "away")
    assert "5 offline" in deskrank("index").out
    assert deskrank("search", "cream").out.splitlines()[0].endswith("offline")
    assert deskrank.json("search", "cream")["hits"][0]["offline"] is True


def test_a_file_is_summarised_without_an_index(folder, deskrank):
    path = folder.write("a.txt", "An otter swims.")
    assert "An otter swims." in deskrank("summarize", path, "otter").out
    assert deskrank.json("summarize", path, "otter")["summary"][0]["highlights"] == [[3, 8]]


def test_a_digest_takes_no_file(notes, deskrank):
    assert sorted(deskrank.names("summarize", "--digest", "apple")) == ["pie.txt", "wine.txt"]


def test_a_pipeline_gives_its_total_and_its_plan(notes, deskrank):
    reply = deskrank.json("query", "type document > has apple", "-k", "1", "--plan")
    assert (len(reply["hits"]), reply["total"]) == (1, 2)
    assert deskrank("query", "type document > has apple", "--plan").out.startswith(reply["plan"])
    assert "first 1 of 2 objects" in deskrank("query", "has apple", "-k", "1").err


def test_similar_and_rank_list_objects(notes, deskrank):
    assert deskrank.names("similar", "pie.txt")[0] == "wine.txt"
    assert deskrank("rank", "--type", "author").out.splitlines()[0].endswith("Ada Byron  author")


def test_relwalk_ranks_a_database_that_is_not_indexed(folder, deskrank):
    with closing(sqlite3.connect(folder / "a.db")) as database:
        database.executescript(
            "CREATE TABLE band(id INTEGER PRIMARY KEY, name);"
            "INSERT INTO band VALUES (1, 'Rare'), (2, 'Busy');"
            "CREATE TABLE song(id INTEGER PRIMARY KEY, band REFERENCES band);"
            "INSERT INTO song VALUES (1, 1), (2, 2), (3, 2), (4, 2);"
        )
    reply = deskrank.json("rank", "--ranker", "relwalk", "--database", folder / "a.db", "--type", "band")
    assert [hit["title"] for hit in reply["hits"]] == ["Busy", "Rare"]


def test_explain_and_links_name_the_other_end(notes, deskrank):
    assert "Trip ★ (link)" in deskrank("explain", "from", "bergen", "kit.md").out
    assert f"Trip  {notes.id('trip.md')}" in deskrank("links", "kit.md").out.partition("In: ")[2]


def test_compare_marks_what_one_list_lacks(notes, deskrank):
    rankers = ["--ranker", "text", "--ranker", "default"]
    rows = [line.split() for line in deskrank("compare", "bergen", *rankers).out.splitlines()]
    assert rows[:3] == [["text", "default"], ["1.", "Trip", "│", "=", "Trip"], ["2.", "│", "new", "Kit"]]
    assert deskrank.json("compare", "bergen", "--ranker", "text", "--ranker", "text")["footrule"] == 0


def test_a_profile_is_saved_trained_used_and_deleted(notes, deskrank):
    deskrank("profile", "save", "mine", "--rate", "link=0.25,0.125", "--damping", "0.5")
    saved = deskrank.json("profile", "show", "mine")
    assert (saved["rates"]["link"], saved["damping"]) == ([0.25, 0.125], 0.5)
    assert (
        deskrank.json("profile", "train", "mine", "bergen", "--relevant", "kit.md")["rates"] != saved["rates"]
    )
    assert deskrank("search", "bergen", "--profile", "mine").status == 0
    assert "mine" in deskrank("profile").out
    deskrank("profile", "delete", "mine")
    assert "mine" not in deskrank("profile", "list").out


@pytest.mark.parametrize(
    ("arguments", "mode"),
    [(["apple"], "pages"), (["type document > has apple"], "pipeline"), (["apple", "--digest"], "digest")],
)
def test_export_tells_a_search_a_pipeline_and_a_digest_apart(notes, deskrank, arguments, mode):
    assert deskrank("export", *arguments, "-o", "out.json").out == "Wrote 2 answers to out.json\n"
    assert json.loads((notes / "out.json").read_text())["mode"] == mode


def test_export_overwrites_only_by_force_and_never_with_nothing(notes, deskrank):
    out = notes.write("out.md", "mine")
    assert deskrank("export", "apple", "-o", out).status == 2
    assert deskrank("export", "zzyzxqj", "-o", out, "--force").status == 1
    assert out.read_text() == "mine"
    assert deskrank("export", "apple", "-o", out, "--force").status == 0
    assert "**apple**" in out.read_text(encoding="utf-8")


def test_the_demo_prints_a_sample_and_leaves_the_users_index_alone(deskrank, tmp_path):
    status, out, _ = deskrank("demo")
    assert status == 0 and "composed page" in out.partition("1. ")[2].lower()
    assert not (tmp_path / "index").exists()


def test_grep_prints_each_matching_line_with_its_place(notes, deskrank):
    status, out, _ = deskrank("grep", "-i", r"^(red )?apple \w+", "-wine", "-m1", "--format", "lines")
    assert (status, out) == (0, f"{notes.id('pie.txt')}:1:Red apple pie with cream.\n")
    assert "line 6  Pack the sextant and sail." in deskrank("grep", "sext.nt").out
    assert deskrank("grep", "-F", "sext.nt").status == 1
    assert deskrank.names("search", "kiwi", "-m3") == ["wine.txt"]
