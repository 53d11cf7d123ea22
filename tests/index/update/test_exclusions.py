import zipfile

import pytest

from deskrank import BadRequest, Library
from deskrank.index_folder import IndexFolder


def found(library, word="kestrel"):
    return [hit.id for hit in library.search(word).hits if hit.matched]


def is_on_disk(library, word=b"kestrel"):
    return any(word in path.read_bytes() for path in library.location.rglob("*") if path.is_file())


@pytest.fixture
def archive(folder):
    with zipfile.ZipFile(folder / "old.zip", "w") as file:
        file.writestr("home/diary [1].txt", "A kestrel.")
        file.writestr("home/birds.csv", "name,size\nosprey,big\nwren,small\n")
    return folder.id("old.zip")


def test_a_gitignore_does_not_undo_forget(folder, library):
    library.index(folder.fill({".gitignore": "!*.md", "diary.md": "A kestrel."}))
    library.forget(folder / "diary.md")
    assert not found(library)


def test_a_new_exclude_reaches_inside_an_unchanged_archive(folder, library, archive):
    library.index(folder)
    assert library.index(exclude=["diary*"]).updated == 1
    assert found(library, "osprey")
    assert not is_on_disk(library)
    assert library.index().unchanged == 1


def test_a_member_is_forgotten_and_a_row_is_refused(folder, library, archive):
    library.index(folder)
    library.forget(found(library)[0])
    assert not is_on_disk(library)
    with pytest.raises(BadRequest, match="cannot be forgotten alone"):
        library.forget(found(library, "osprey")[0])


def test_an_exclude_reaches_the_folders_that_were_indexed_by_name(folder, library):
    folder.fill({"taxes/draft.txt": "A kestrel.", "taxes/a.txt": "A wren.", "private/a.txt": "A kestrel."})
    library.index(folder / "taxes", folder / "private")
    [note] = library.index(folder, exclude=["draft*", "private/"]).notes
    assert "private was indexed by name" in note
    assert (found(library), found(library, "wren")) == ([], [folder.id("taxes/a.txt")])


def test_an_exclude_reaches_offline_files(folder, library, tmp_path):
    library.index(folder.fill({"diary.txt": "A kestrel.", "note.txt": "A wren."}))
    folder.path.rename(tmp_path / "unplugged")
    assert library.index(exclude=["diary.txt"]).offline == 1
    assert not found(library)


def test_a_running_program_heeds_new_excludes_which_outlive_their_file(folder, tmp_path):
    settings = tmp_path / "settings.toml"
    with Library(tmp_path / "index", settings=settings) as library:
        settings.write_text('[index]\nexclude = ["diary.txt"]')
        library.index(folder.fill({"diary.txt": "A kestrel."}))
        assert not found(library)
        settings.unlink()
        assert "is missing" in library.index().notes[0]
        assert not found(library)
        settings.touch()
        assert library.index().added == 1


def test_excludes_outlive_the_list_of_folders_and_its_spare(folder, library):
    library.index(folder.fill({"diary.txt": "A kestrel."}), exclude=["diary.txt"])
    for name in "folders.json", "data/folders.spare":
        (library.location / name).unlink()
    assert "was lost" in library.index().notes[0]
    assert not found(library)


def test_a_secret_is_read_once_the_user_names_it(folder, library):
    [skipped] = library.index(folder.fill({"prod.env": "DB_PASSWORD=kestrel"})).skipped
    assert "deskrank index FILE" in skipped.reason
    library.index(skipped.path)
    assert found(library) == [skipped.path]


def test_an_index_that_holds_secrets_and_clutter_drops_them_and_says_so(folder, library):
    folder.fill({"prod.env": "DB_PASSWORD=kestrel", "Library/App/a.txt": "A kestrel."})
    library.index(folder, folder / "prod.env")
    index_folder = IndexFolder(library.location)
    index_folder.save_config(index_folder.config()._replace(folders={str(folder.path): []}))
    folder.write("Library/Caches/b.txt", "")
    clutter, secrets = library.index().notes
    assert folder.id("Library/App") in clutter
    assert folder.id("prod.env") in secrets
    assert not is_on_disk(library)
