import json


def test_a_search_is_saved_listed_run_exported_and_deleted(notes, deskrank, tmp_path):
    assert deskrank("saved", "add", "fruit", "apple", "-wine", "--sort", "date", "-k", "5").status == 0
    assert deskrank("saved", "list").out.endswith("apple -wine --sort date -k 5\n")
    assert deskrank.json("saved")["saved"][0]["options"] == {"sort": "date", "k": 5}
    assert deskrank.json("saved", "run", "fruit") == deskrank.json("search", "apple -wine", "--sort", "date")
    assert deskrank("saved", "run", "fruit", "--new").status == 1
    notes.write("cider.txt", "Apple cider.")
    assert deskrank.names("saved", "run", "fruit", "--new", "--fresh") == ["cider.txt"]
    assert deskrank("saved", "export", "fruit", "-o", tmp_path / "fruit.md").status == 0
    assert "cider" in (tmp_path / "fruit.md").read_text()
    deskrank("saved", "delete", "fruit")
    status, _, err = deskrank("saved", "run", "fruit")
    assert status == 2 and "no saved search named 'fruit'" in err


def test_a_collection_is_made_shown_exported_and_deleted(notes, deskrank, tmp_path):
    deskrank("collection", "add", "voyage", "trip.md", "bergen")
    deskrank("collection", "add", "voyage", "kit.md")
    deskrank("collection", "rename", "voyage", "By sea")
    assert deskrank("collection", "list").out == "By sea: 2 answers\n"
    assert deskrank.names("collection", "show", "By sea") == ["trip.md", "kit.md"]
    reply = deskrank("batch", stdin=b'{"op": "collection", "name": "By sea"}').out
    assert json.loads(reply) == deskrank.json("collection", "show", "By sea")
    deskrank("collection", "export", "By sea", "-o", tmp_path / "sea.html")
    assert "<mark>Bergen</mark>" in (tmp_path / "sea.html").read_text()
    deskrank("collection", "delete", "By sea")
    assert deskrank.json("collection") == {"collections": []}
