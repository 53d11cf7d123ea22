"""What a release stored opens, whole, in every later one.

Each archive in `stored` was written by the release that introduced its format, and is never made again.
`save_index` writes them. The folder that one indexes is gone, so whatever is found comes from the archive.
"""

import os
import zipfile

import pytest

from deskrank import Library
from deskrank.index.storage.store import FORMAT
from tests.index.storage.save_index import SAVED

ARCHIVES = sorted(SAVED.glob("*.zip"))
IS_POSIX = os.name == "posix"  # as the saved paths are, so that Windows reads them but cannot name them


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.stem)
def stored(request, tmp_path):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path / "index")
    with Library(tmp_path / "index") as library:
        yield library


def root_of(library):
    return next(folder for folder in library.status().folders if folder.endswith("/deskrank-example"))


def assert_whole(library):
    root = root_of(library)
    best = library.search("lighthouse canaries").hits[0]
    assert (best.id, best.title, best.date) == (f"{root}/coast.md", "The coast", "2024-05-01")
    assert ("Its keeper bred canaries.", 8) in [(excerpt.text, excerpt.line) for excerpt in best.summary]
    assert {(link.id, link.type) for link in library.links(best.id).out} >= {
        (f"{root}/trip.html", "link"),
        (f"{root}/Project Halyard.txt", "mention"),
        (f"{root}/papers.bib#byron43", "reference"),
        ("tag:sea", "tag"),
    }
    assert [hit.title for hit in library.query("type paper > where year=1843").hits] == [
        "Notes on the Engine"
    ]
    assert library.search('"crème brûlée"').hits[0].id == f"{root}/trip.html"
    assert not IS_POSIX or "image" in library.why(f"{root}/photo.jpg").reason
    mine = next(profile for profile in library.profiles() if profile.name == "mine")
    assert (mine.damping, mine.rates["link"]) == (0.7, (0.4, 0.1))


def test_every_format_has_a_saved_index():
    assert {int(path.stem.split("-")[1]) for path in ARCHIVES} == set(range(1, FORMAT + 1))


def test_a_saved_index_opens_whole(stored):
    assert_whole(stored)


@pytest.mark.skipif(not IS_POSIX, reason="links to a POSIX path")
@pytest.mark.parametrize("rebuild", [False, True])
def test_a_saved_index_takes_an_update(stored, folder, rebuild):
    root = root_of(stored)
    stored.index(folder.fill({"new.md": f"A quokka on [the coast]({root}/coast.md)."}), rebuild=rebuild)
    assert_whole(stored)
    assert f"{root}/coast.md" in [link.id for link in stored.links(folder / "new.md").out]
