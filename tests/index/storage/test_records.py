import zipfile

from crawler.model import Document, Passage
from crawler.walk import file_from_stat
from deskrank.index.storage.records import HEADER, Packer


def test_copies_share_a_digest_whatever_their_files_are_called(tmp_path):
    def content(name, text, title=""):
        file = file_from_stat(str(tmp_path / name), str(tmp_path), tmp_path.stat())
        document = Document(file.path, title, [Passage(text)] if text else [])
        return HEADER.unpack(Packer("english").pack(document, 1, file).header)[5]

    lease = content("lease.txt", "Rent is due.")
    assert content("lease (1).txt", "Rent is due.") == lease
    assert lease not in (content("lease.txt", "Rent is paid."), content("a.txt", "Rent is due.", "Flat"), 0)
    assert content("photo.jpg", "") == 0


def test_notes_in_a_zipped_backup_link_to_each_other_and_live_notes_to_live_ones(folder, library):
    folder.fill({"a.md": "[[Bread]]", "deep/er/still/Bread.md": "Rye.", "Jam.md": "Plum."})
    with zipfile.ZipFile(folder / "old.zip", "w") as archive:
        archive.writestr("a.md", "[[Bread]] and [[Jam]] and [this](sub/c.md)")
        archive.writestr("Bread.md", "Wheat.")
        archive.writestr("sub/c.md", "Oats.")
    library.index(folder)

    def targets(name):
        return {link.id for link in library.links(folder.id(name)).out if link.type == "link"}

    assert targets("a.md") == {folder.id("deep/er/still/Bread.md")}
    assert targets("old.zip#a.md") == set(map(folder.id, ["old.zip#Bread.md", "old.zip#sub/c.md", "Jam.md"]))
