import json
import os
import sys

import pytest


def ask(deskrank, *requests):
    lines = [request if isinstance(request, bytes) else json.dumps(request).encode() for request in requests]
    status, out, err = deskrank("batch", stdin=b"\n".join(lines) + b"\n")
    assert (status, err) == (0, "")
    return list(map(json.loads, out.splitlines()))


def test_each_reply_is_what_the_command_prints(notes, deskrank):
    kit = notes.id("kit.md")
    pairs = [
        ({"op": "search", "query": "bergen", "k": None}, ["search", "bergen"]),
        ({"op": "summarize", "id": kit, "query": "sextant"}, ["summarize", kit, "sextant"]),
        ({"op": "explain", "id": kit, "query": "bergen"}, ["explain", "bergen", kit]),
        ({"op": "links", "id": kit}, ["links", kit]),
        ({"op": "grep", "pattern": "AIL.", "fixed": True, "ignore_case": True}, ["grep", "-Fi", "AIL."]),
        ({"op": "query", "query": "has apple", "k": 1}, ["query", "has apple", "-k", "1"]),
    ]
    assert ask(deskrank, *(request for request, _ in pairs)) == [deskrank.json(*words) for _, words in pairs]


def test_a_passage_has_only_the_positions_that_it_knows(notes, deskrank):
    (reply,) = ask(deskrank, {"op": "search", "query": "cream"})
    passage = {"text": "Red apple pie with cream.", "highlights": [[19, 24]], "kind": "prose"}
    assert reply["hits"][0]["summary"] == [passage | {"position": 0, "line": 1}]


def test_a_malformed_line_costs_only_itself(notes, deskrank):
    search = {"op": "search", "query": "cream"}
    bad = [
        *(b"", b"{", b"\xff\xfe\x00", b"[" * 100_000, b"9" * 5000, [], {}, {"op": []}, {"op": "search"}),
        *(search | field for field in ({"k": "1"}, {"k": -1}, {"k": True}, {"mode": []}, {"limit": 1})),
        *(search | {"relevant": ids} for ids in ("a", [1], ["nothing"])),
        *({"op": "links", "id": id} for id in (5, "", "\0", "\ud800")),
        {"op": "summarize", "id": "\0", "query": "x"},
        {"op": "query", "query": "type"},
    ]
    *errors, last = ask(deskrank, *bad, search)
    assert [list(error) for error in errors] == [["error"]] * len(bad)
    assert not [error for error in errors if "unexpected" in error["error"]]
    assert last["hits"][0]["matched"] == ["cream"]


def test_a_reply_comes_before_the_next_request(notes, deskrank):
    with deskrank.start("batch") as process:
        process.stdin.write(b'{"op": "search", "query": "cream"}\n')
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["hits"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_is_not_utf8_makes_the_round_trip(folder, deskrank):
    path = folder.write(os.fsdecode(b"r\xe9sum\xe9.txt"), "A glassblower.")
    deskrank("index", folder)
    found, summary = ask(
        deskrank, {"op": "search", "query": "glassblower"}, {"op": "summarize", "id": str(path), "query": "x"}
    )
    assert found["hits"][0]["id"] == str(path) and summary["summary"]
    assert "r\ufffdsum\ufffd.txt" in deskrank("search", "glassblower").out
