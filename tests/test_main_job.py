"""The main job from end to end, with what Windows does differently. `make test-windows` runs it there."""

import json
import os
import subprocess
import sys
import threading
import zipfile

import pytest

from deskrank import CannotWrite, Library
from deskrank.index_folder import IndexFolder
from tests.conftest import Folder
from tests.index.enrich.embedding.conftest import model  # noqa: F401
from tests.index.enrich.embedding.notes import NOTES

LETTER = "Été à Łódź/résumé 東京.md"
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs the file system of Windows")


@pytest.fixture
def folder(tmp_path):
    letter = "# Crème brûlée\r\n\r\nScorch the sugar. See [the loaf](../bread.md).\r\n"
    return Folder(tmp_path / "Zoë's papers #1").fill({LETTER: letter, "bread.md": NOTES["bread.md"]})


@pytest.fixture
def library(tmp_path):
    with Library(tmp_path / "índex 100%") as library:
        yield library


def found(folder, library, query):
    return folder.names(library.search(query).hits)


def test_the_command_indexes_and_searches_folders_with_spaces_and_accents(folder, library):
    def deskrank(*arguments):
        command = [sys.executable, "-m", "deskrank", "--index", library.location, *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", input="")
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    with zipfile.ZipFile(folder / "old box.zip", "w") as archive:
        archive.writestr("año/niño.txt", "A heron stood here.")
    assert deskrank("index", ".") == "Files: 3 added.\n"
    assert "résumé 東京.md" in deskrank("search", "brûlée")
    (hit,) = json.loads(deskrank("search", "heron", "--json"))["hits"]
    assert library.extract(hit["id"]).read_text() == "A heron stood here."
    assert folder.id("bread.md") in [link.id for link in library.links(folder / LETTER).out]
    assert found(folder, library, f'in:"{(folder / LETTER).parent}"') == [LETTER]


@pytest.mark.parametrize("engine", ["tantivy", "whoosh"])
def test_updates_go_on_while_a_search_has_the_index_open(folder, library, engine):
    library.index(folder, engine=engine)
    with Library(library.location) as reader:
        assert found(folder, reader, "scorch")[0] == LETTER
        folder.write(LETTER, "Whisk the custard.")
        assert library.index().updated == 1
        assert found(folder, reader, "custard") == [LETTER]
        notes = library.forget(folder / LETTER).notes
        assert ("A running search keeps" in "".join(notes)) == (sys.platform == "win32")
        assert found(folder, reader, "custard") == []
    assert not library.index().notes
    assert len(list(library.location.glob("data/generation-*"))) == 1
    assert not library.check().damaged


def test_watching_sees_a_file_come_and_its_name_change_in_case_alone(folder, library):
    library.index(folder)
    reports = library.watch()

    def wait_for(*names):
        assert any(found(folder, library, "heron") == list(names) for _ in reports)

    next(reports)
    heron = folder.write("new año/heron.txt", "A heron stood here.")
    wait_for("new año/heron.txt")
    heron.rename(folder / "between").rename(heron.with_name("HERON.txt"))  # Wine 8 cannot do it in one step
    wait_for("new año/HERON.txt")
    reports.close()


@pytest.mark.usefixtures("model")
def test_a_question_finds_a_note_that_shares_no_word_with_it(folder, library):
    library.index(folder.fill(NOTES), meaning=True)
    assert found(folder, library, "how do I look after my car")[0] == "upkeep.md"


@on_windows
def test_a_path_may_be_typed_in_any_case_and_with_either_slash(folder, library):
    def typed(path):
        return os.fspath(path).swapcase().replace("\\", "/")

    library.index(typed(folder))
    assert library.index(folder).added == 0
    assert found(folder, library, f'in:"{typed((folder / LETTER).parent)}"') == [LETTER]
    assert library.links(typed(folder / LETTER)) == library.links(folder / LETTER)
    assert library.forget(typed(folder / LETTER)).removed == 1
    assert library.why(typed(folder / "bread.md")) == library.why(folder / "bread.md")


@on_windows
def test_a_file_that_is_open_is_replaced_once_it_closes_or_the_error_says_to_close_it(folder, library):
    index_folder, path = IndexFolder(library.location), folder / "bread.md"
    with path.open() as reading:
        with pytest.raises(CannotWrite, match="Close other programs"):
            index_folder.write(path, "new")
        threading.Timer(0.1, reading.close).start()
        index_folder.write(path, "new")
    assert path.read_text() == "new"
