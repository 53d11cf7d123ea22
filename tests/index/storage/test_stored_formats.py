"""What a release stored opens, whole, in every later one.

Each archive in `stored` was written by the release that introduced its format, and is never made again.
It indexes /deskrank-example, which exists on no machine, so whatever is found comes from the archive.
"""

import zipfile
from pathlib import Path

import pytest

from deskrank import Library
from deskrank.index_folder import FORMAT

ARCHIVES = sorted(Path(__file__).with_name("stored").glob("*.zip"))
ROOT = "/deskrank-example"


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.stem)
def stored(request, tmp_path):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path / "index")
    with Library(tmp_path / "index") as library:
        yield library


def assert_whole(library):
    best = library.search("lighthouse canaries").hits[0]
    assert (best.id, best.title, best.date) == (f"{ROOT}/coast.md", "The coast", "2024-05-01")
    assert ("Its keeper bred canaries.", 8) in [(excerpt.text, excerpt.line) for excerpt in best.summary]
    assert {(link.id, link.type) for link in library.links(best.id).out} >= {
        (f"{ROOT}/trip.html", "link"),
        (f"{ROOT}/Project Halyard.txt", "mention"),
        (f"{ROOT}/papers.bib#byron43", "reference"),
        ("tag:sea", "tag"),
    }
    assert [hit.title for hit in library.query("type paper > where year=1843").hits] == [
        "Notes on the Engine"
    ]
    assert library.search('"crème brûlée"').hits[0].id == f"{ROOT}/trip.html"
    assert "image" in library.why(f"{ROOT}/photo.jpg").reason
    assert ROOT in library.status().folders
    mine = next(profile for profile in library.profiles() if profile.name == "mine")
    assert (mine.damping, mine.rates["link"]) == (0.7, (0.4, 0.1))


def test_every_format_has_a_saved_index():
    assert {int(path.stem.split("-")[1]) for path in ARCHIVES} == set(range(1, FORMAT + 1))


def test_a_saved_index_opens_whole(stored):
    assert_whole(stored)


@pytest.mark.parametrize("rebuild", [False, True])
def test_a_saved_index_takes_an_update(stored, folder, rebuild):
    stored.index(folder.fill({"new.md": f"A quokka on [the coast]({ROOT}/coast.md)."}), rebuild=rebuild)
    assert_whole(stored)
    assert f"{ROOT}/coast.md" in [link.id for link in stored.links(folder / "new.md").out]
