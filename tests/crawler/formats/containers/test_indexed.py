from deskrank import Library
from tests.crawler.formats.samples import zipped


def test_members_are_hits_with_links_between_them(tmp_path):
    folder = tmp_path / "files"
    folder.mkdir()
    parts = {
        "notes.md": "The ferry: see [[Bread]] and the [list](trip/list.txt).",
        "trip/list.txt": "Tickets for the ferry.",
        "trip/Bread.md": "---\ntitle: Loaves\n---\nRye.",
    }
    (folder / "old.zip").write_bytes(zipped(parts))
    (folder / "Bread.md").write_text("Wheat.")
    archive = str(folder / "old.zip")
    with Library(tmp_path / "index") as library:
        library.index(folder)
        [hit] = [hit for hit in library.search("ferry ext:md").hits if hit.matched]
        assert (hit.id, hit.path) == (f"{archive}#notes.md", archive)
        assert {link.id for link in library.links(hit.id).out if link.type == "link"} == {
            f"{archive}#trip/list.txt",
            f"{archive}#trip/Bread.md",
        }
        assert f"{archive}#trip/Bread.md" in [hit.id for hit in library.search("title:bread").hits]
