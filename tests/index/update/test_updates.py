import os
import random
import shutil
import threading
from contextlib import closing

import pytest

from deskrank import Library
from deskrank.errors import BadRequest, NotFound
from deskrank.index.storage.link_tables import LinkTables
from deskrank.index.storage.store import Store
from deskrank.index.update import people, run
from tests.index.edits import PAPERS_AND_MAIL, edit, state

TOLERANCE = 0.05  # of the best score


def matches(library, folder, query):
    return sorted(folder.names(hit for hit in library.search(query, k=100).hits if hit.matched))


def counts(report):
    return report.added, report.updated, report.removed, report.unchanged


def assert_like_a_rebuild(library, folder, scratch):
    with Library(scratch) as fresh:
        fresh.index(folder)
        (graph, scores), (fresh_graph, fresh_scores) = state(library, folder), state(fresh, folder)
    assert graph == fresh_graph
    assert scores == pytest.approx(fresh_scores, abs=TOLERANCE)


@pytest.mark.parametrize(("seed", "engine"), [(1, "tantivy"), (2, "tantivy"), (3, "whoosh")])
def test_updates_give_what_a_rebuild_does(folder, library, tmp_path, seed, engine):
    rng = random.Random(seed)
    for edits in 60, 1, 2, 1, 3:
        for _ in range(edits):
            edit(rng, folder)
        library.index(folder, engine=engine)
    assert_like_a_rebuild(library, folder, tmp_path / "fresh")


@pytest.mark.parametrize("seed", [1, 2])
def test_updates_give_the_people_and_citations_that_a_rebuild_does(folder, library, tmp_path, seed):
    rng = random.Random(seed)
    for edits in 20, 1, 2, 1, 3, 1, 2:
        for _ in range(edits):
            edit(rng, folder, PAPERS_AND_MAIL)
        library.index(folder)
        with closing(Store(library.location / "data")) as store:
            _, has_changed = people.update_people(store, LinkTables(store), people.Evidence())
        assert not has_changed
    assert {"cites", "author", "mention"} <= library.status().links.keys()
    assert_like_a_rebuild(library, folder, tmp_path / "fresh")


def test_a_new_message_has_only_its_senders_namesakes_looked_at(folder, library, monkeypatch):
    senders = ["Ida Voss <ida@x.test>", "Tom Reed <tom@x.test>", "I. Voss <voss@y.test>"]
    *old, (name, new) = [(f"{n}.eml", f"From: {sender}\nSubject: s\n\nx") for n, sender in enumerate(senders)]
    library.index(folder.fill(dict(old)))
    seen, group = [], people.people
    monkeypatch.setattr(people, "people", lambda some, *rest: seen.extend(some) or group(some, *rest))
    library.index(folder.fill({name: new}))
    assert sorted(identity.address for identity in seen) == ["ida@x.test", "voss@y.test"]


def test_early_rounds_are_searchable_and_end_like_one_run(folder, library, tmp_path, monkeypatch):
    rng, sizes = random.Random(4), []
    for _ in range(60):
        edit(rng, folder)
    monkeypatch.setattr(run, "_FIRST_ROUND", 12)
    library.index(
        folder,
        early=True,
        progress=lambda p: p.stage == "searchable" and sizes.append(library.status().files),
    )
    assert sizes == [12, len(list(folder.path.rglob("*.*")))]
    assert_like_a_rebuild(library, folder, tmp_path / "fresh")


def test_the_counts_say_what_changed(folder, library):
    library.index(folder.fill({"a.txt": "walrus", "b.txt": "x", "c.txt": "x", "d.png": "x"}))
    before = (folder / "a.txt").stat()
    os.utime(folder.write("a.txt", "dugong"), ns=(before.st_atime_ns, before.st_mtime_ns))
    (folder / "b.txt").rename(folder / "e.txt")
    report = library.index()
    assert (counts(report), [s.reason.partition(":")[0] for s in report.skipped]) == ((1, 1, 1, 1), ["image"])
    assert (matches(library, folder, "dugong"), matches(library, folder, "walrus")) == (["a.txt"], [])
    assert counts(library.index()) == (0, 0, 0, 3)


def test_an_empty_folder_is_an_empty_index(folder, library):
    library.index(folder)
    assert (library.status().files, library.search("fig").hits) == (0, ())


def test_notes_that_all_link_to_a_hub_have_no_template(folder, library):
    library.index(
        folder.fill(
            {f"n{n}.md": f"[[Home]]\n\nSee [it](Hub.md) {n}." for n in range(25)}
            | {"Home.md": "", "Hub.md": ""}
        )
    )
    assert library.status().links == {"link": 50, "folder": 27}


def test_a_link_to_a_place_leads_to_its_document_and_one_inside_a_page_to_none(folder, library):
    page = '<p>See <a href="#b">here</a>, <a href="b.html#top">there</a> and <a href="?x#y">this</a>.'
    library.index(folder.fill({"a.html": page, "b.html": "x", "index.html": "x", "c.md": "[[#b]] [it](#b)"}))
    assert library.status().links["link"] == 1
    assert folder.names(link for link in library.links(folder / "a.html").out if link.type == "link") == [
        "b.html"
    ]


def test_a_file_is_found_by_its_name_however_that_is_written(folder, library):
    names = {
        "résumé": os.fsdecode(b"r\xe9sum\xe9.png"),
        "한": "\u1112\u1161\u11ab.md",
        "invoice": "invoice2024.jpg",
    }
    library.index(
        folder.fill(
            dict.fromkeys(names.values(), "# Title") | {os.fsdecode(b"\xe9.csv"): "id,name\n1,fig\n2,x"}
        )
    )
    assert {query: matches(library, folder, query) for query in names} == {q: [n] for q, n in names.items()}
    assert matches(library, folder, "fig")


def test_repeated_ids_in_one_file_lose_nothing(folder, library):
    message = "From a@x.test Mon Jan  1 00:00:00 2024\nFrom: a@x.test\nMessage-ID: <1@x>\n\nfig {}\n\n"
    folder.write("a.mbox", message.format("one") + message.format("two"))
    folder.write("b.bib", "@book{k, title={fig one}}\n@book{k, title={fig two}}")
    folder.write("c.csv", "id,name\n1,fig one\n1,fig two")
    skipped = {os.path.basename(entry.path) for entry in library.index(folder).skipped}
    found = matches(library, folder, "fig")
    assert len(found) == len(set(found))
    assert {name.partition("#")[0] for name in matches(library, folder, "two")} | skipped == {
        "a.mbox",
        "b.bib",
        "c.csv",
    }


def test_excludes_last_and_forget_drops_a_part_or_all(folder, library):
    folder.fill(dict.fromkeys(["a.txt", "b.log", "x[1]/c.txt", "node_modules/d.txt", "pg-wal/e.txt"], "fig"))
    library.index(folder, exclude=["*.log"])
    assert library.forget(folder / "x[1]").removed == 1
    assert matches(library, folder, "fig") == ["a.txt", "pg-wal/e.txt"]
    library.index(folder / "x[1]")
    assert matches(library, folder, "fig") == ["a.txt", "pg-wal/e.txt", "x[1]/c.txt"]
    assert (library.forget(folder).removed, library.status().objects) == (3, {})
    with pytest.raises(NotFound):
        library.forget(folder)


def test_a_single_file_is_a_root_until_it_is_deleted(folder, library):
    folder.fill({"a.txt": "fig", "b.txt": "fig"})
    library.index(folder / "a.txt")
    assert matches(library, folder, "fig") == ["a.txt"]
    (folder / "a.txt").unlink()
    assert counts(library.index()) == (0, 0, 1, 0)


def test_an_unplugged_drive_stays_searchable_even_through_a_rebuild(folder, library, tmp_path):
    library.index(folder.fill({"a.md": "fig #tag"}))
    folder.path.rename(tmp_path / "away")
    assert library.index(rebuild=True).offline == 1
    assert [hit.offline for hit in library.search("fig tag:tag").hits] == [True]
    assert "offline" in library.why(folder / "a.md").reason
    (tmp_path / "away").rename(folder.path)
    assert (counts(library.index()), library.status().offline) == ((0, 0, 0, 1), 0)


def test_an_unreadable_folder_is_no_deletion(folder, library, monkeypatch):
    library.index(folder.fill({"sub/a.txt": "fig", "b.txt": "x"}))
    scandir = os.scandir

    def refusing(path):
        if path == folder.id("sub"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    assert [entry.reason for entry in library.index().skipped] == ["unreachable: permission denied"]
    assert matches(library, folder, "fig") == ["sub/a.txt"]


def test_why_and_status_give_each_cause(folder, library, tmp_path):
    folder.fill({"a.txt": "x", "b.txt": "x", "c.png": "x", "d.pdf": "%PDF-", ".e": "x", "f.pyc": "x"})
    library.index(folder)
    folder.fill({"b.txt": "edited", "g.txt": "x"})
    causes = {
        "a.txt": "indexed",
        "b.txt": "changed",
        "c.png": "name only: image",
        "d.pdf": "damaged",
        ".e": "hidden",
    }
    causes |= {"f.pyc": "*.pyc", "g.txt": "new", "h.txt": "not found", "": "a folder", "../x": "outside"}
    assert {
        name: cause for name, cause in causes.items() if cause not in library.why(folder / name).reason
    } == {}
    assert library.status().skipped == {"image": 1, "damaged": 1}


def test_raising_a_limit_reads_what_it_refused(folder, tmp_path):
    folder.fill({"big.txt": " " * 1_100_000 + "fig", "small.txt": "x"})
    for megabytes, found in (1, []), (2, ["big.txt"]):
        (tmp_path / "s.toml").write_text(f"[limits]\nfile_megabytes = {megabytes}")
        with Library(tmp_path / "index", settings=tmp_path / "s.toml") as library:
            report = library.index(folder)
            assert matches(library, folder, "fig") == found
    assert report.unchanged == 1


def test_editing_a_mapping_reads_its_table_again(folder, library):
    library.index(folder.fill({"t.csv": "id,name\n1,fig\n2,plum"}))
    (library.location / "mappings").mkdir()
    for path, name in (library.location / "mappings/m.toml", "fruit"), (folder / "t.mapping.toml", "crop"):
        path.write_text(f'type = "{name}"\ntitle = "name"')
        library.index()
        assert library.status().objects[name] == 2


def test_a_renamed_person_is_found_by_the_new_name(folder, library):
    folder.fill({f"{n}.txt": "x" for n in range(20)})
    for name in "Byron", "Lovelace":
        library.index(folder.fill({"m.eml": f"From: {name} <a@x.test>\nSubject: s\n\nx"}))
    assert [hit.title for hit in library.search("+lovelace type:person", mode="objects").hits] == [
        "Lovelace <a@x.test>"
    ]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_switching_engine_keeps_the_matches_and_every_file_private(folder, library):
    folder.write("a.txt", "fig")
    for engine in "whoosh", "tantivy":
        library.index(folder, engine=engine)
        assert (matches(library, folder, "fig"), library.status().engine) == (["a.txt"], engine)
        paths = [library.location, *library.location.rglob("*")]
        assert [path for path in paths if path.stat().st_mode & 0o077 and path.stat().st_size] == []


def test_the_index_does_not_grow_with_updates(folder, library):
    sizes = []
    for round in range(6):
        notes = {f"{n}.md": f"[label {round} {n} {'x' * 70}](0.md) #r{round}n{n}" for n in range(150)}
        library.index(folder.fill(notes))
        library.close()
        sizes.append(sum(path.stat().st_size for path in library.location.rglob("*") if path.is_file()))
    assert sizes[-1] < 1.2 * sizes[0]


def test_watching_follows_files_folders_and_ignore_files(folder, library, symlinks):
    library.index(folder.fill({"a.txt": "fig", "sub/b.txt": "x"}))
    (folder / "z").symlink_to("sub")
    stop = threading.Event()
    (deadline := threading.Timer(60, stop.set)).start()
    reports = library.watch(stop)
    try:
        next(reports)
        for change, found in [
            (lambda: folder.write("sub/b.txt", "fig"), ["a.txt", "sub/b.txt"]),
            (lambda: folder.write(".ignore", "a.txt"), ["sub/b.txt"]),
            (lambda: shutil.rmtree(folder / "sub"), []),
        ]:
            change()
            assert any(matches(library, folder, "fig") == found for _ in reports)
    finally:
        deadline.cancel()
        reports.close()


def test_there_is_nothing_to_update_or_watch_before_a_folder_is_named(library):
    for call in library.index, lambda: next(library.watch()):
        with pytest.raises(BadRequest, match="Name one"):
            call()
