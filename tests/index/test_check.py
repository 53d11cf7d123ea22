import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from deskrank import IndexDamaged, IndexMissing, Library
from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder
from tests.index.storage.save_index import SAVED

NOTES = {f"{n}.md": f"Fig word{n}x #tag{n % 3} [[{n * 7 % 60}|label{n}]]" for n in range(60)}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = tmp_path_factory.mktemp("checked")
    (root / "notes").mkdir()
    for name, text in NOTES.items():
        (root / "notes" / name).write_text(text)
    with Library(root / "index") as library:
        library.index(root / "notes", precompute=True)
        return root, answers(library)


@pytest.fixture
def index(original, tmp_path):
    return shutil.copytree(original[0] / "index", tmp_path / "copy")


def answers(library):
    hits = library.search("+fig", k=100).hits
    return {hit.id: ([e.text for e in hit.summary], set(library.links(hit.id).out)) for hit in hits}


def spoil(index, statement):
    with closing(sqlite3.connect(index / "data/store.sqlite")) as store, store:
        store.create_function("crc32", 1, lambda _: 0, deterministic=True)
        store.execute(statement)


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def assert_is_repaired(index, original):
    with Library(index) as library:
        assert not library.check().repaired
        report = library.check(repair=True)
        assert report.damaged and report.repaired
        assert library.check().damaged == ()
        assert answers(library) == original[1]
    return report


def test_one_changed_bit_in_any_file_of_the_generation_is_found(index):
    files = [path for path in index.glob("data/generation-*/*/*") if path.stat().st_size]
    with Library(index) as library:
        assert library.check().damaged == ()
        for path in files:
            flip_a_bit(path)
            assert library.check().damaged in [(str(path),), (str(path.parent),)]
            flip_a_bit(path)


def test_a_damaged_generation_is_made_again_without_reading_a_file(index, original):
    flip_a_bit(next(index.glob("data/generation-*/graph/targets.npy")))
    assert assert_is_repaired(index, original).reread == 0


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE blocks SET data = x'00' WHERE row = 20 << 32",
        "UPDATE objects SET title = CAST(x'ff' AS TEXT) WHERE row = 20 << 32",
        "UPDATE files SET stamp = 'x' WHERE number = 20",
        "UPDATE labels SET text = 'x' WHERE text = 'label20'",
    ],
)
def test_a_damaged_row_costs_only_its_own_file(index, original, statement):
    spoil(index, statement)
    assert assert_is_repaired(index, original).reread <= 1


def test_a_table_with_other_columns_is_rebuilt(index, original):
    spoil(index, "ALTER TABLE link_records DROP COLUMN checksum")
    spoil(index, "ALTER TABLE link_records DROP COLUMN mentions")
    with Library(index) as library:
        library.index(rebuild=True)
        assert answers(library) == original[1]


def test_a_damaged_tag_is_made_again(index, original):
    spoil(index, "UPDATE objects SET title = 'x' WHERE title = 'tag1'")
    assert_is_repaired(index, original)


@pytest.mark.parametrize("seed", range(4))
def test_a_zeroed_sector_of_the_store_is_harmless_or_repaired(index, original, seed):
    store = index / "data/store.sqlite"
    data = bytearray(store.read_bytes())
    start = random.Random(seed).randrange(len(data) // 512) * 512 if seed else 0
    data[start : start + 512] = bytes(512)
    store.write_bytes(data)
    with Library(index) as library:
        library.check(repair=True)
        assert answers(library) == original[1]


def test_a_repair_keeps_the_sound_documents_of_an_unplugged_drive(folder, library, tmp_path):
    library.index(folder.fill({f"{n}.txt": "fig" for n in range(9)}))
    library.close()
    folder.path.rename(tmp_path / "away")
    spoil(library.location, "UPDATE blocks SET data = x'00' WHERE row = 5 << 32")
    damaged = (library.location / "data/store.sqlite").read_bytes()
    report = library.check(repair=True)
    assert sorted(folder.names(library.search("+fig").hits)) == [f"{n}.txt" for n in range(9) if n != 4]
    assert report.lost == (folder.id("4.txt"),)
    assert Path(report.kept).read_bytes() == damaged
    assert any(report.kept in note for note in library.forget(folder / "0.txt").notes)

    (tmp_path / "away").rename(folder.path)
    assert library.index().updated == 1
    assert folder.id("4.txt") in [hit.id for hit in library.search("+fig").hits]


@pytest.mark.parametrize("size", [100, 16_384])
def test_a_lost_header_and_lost_roots_cost_no_offline_text(folder, library, tmp_path, size):
    library.index(folder.fill(NOTES))
    library.close()
    folder.path.rename(tmp_path / "away")
    store = library.location / "data/store.sqlite"
    store.write_bytes(bytes(size) + store.read_bytes()[size:])
    library.check(repair=True)
    assert len(library.search("+fig", k=100).hits) == len(NOTES)


def test_a_repair_keeps_the_offline_documents_of_format_1(library):
    shutil.unpack_archive(SAVED / "format-1-tantivy.zip", library.location)
    store = library.location / "data/store.sqlite"
    store.write_bytes(bytes(512) + store.read_bytes()[512:])
    assert library.check(repair=True).lost == ()
    assert library.index().offline == 5


@pytest.mark.parametrize("text", [b"Fig word20x", b"20.md"])
def test_a_search_notices_damaged_stored_text(index, text):
    store = index / "data/store.sqlite"
    store.write_bytes(store.read_bytes().replace(text, text.swapcase()))
    with Library(index) as library, pytest.raises(IndexDamaged, match="check --repair"):
        library.search("word20x")


def test_a_damaged_list_of_folders_is_restored_from_its_spare(index, original):
    (index / "folders.json").write_text("{")
    assert assert_is_repaired(index, original).reread == 0


def test_a_damaged_side_store_is_found_and_repaired(index, original):
    side = SideStore(IndexFolder(index), "meaning")
    side.put([(1, b"a vector")])
    side.path.write_bytes(side.path.read_bytes().replace(b"a vector", b"A vector"))
    assert assert_is_repaired(index, original).damaged == (str(side.path),)


def test_checking_makes_no_index_where_there_is_none(library):
    with pytest.raises(IndexMissing):
        library.check(repair=True)
    assert not library.location.exists()


@pytest.mark.parametrize("is_list_lost", [False, True])
def test_a_sound_index_of_format_1_is_no_damage_and_keeps_its_offline_files(library, folder, is_list_lost):
    shutil.unpack_archive(SAVED / "format-1-tantivy.zip", library.location)
    if is_list_lost:
        (library.location / "folders.json").unlink()
    assert library.check().damaged == ()
    assert library.index(folder, rebuild=True).offline == 5
