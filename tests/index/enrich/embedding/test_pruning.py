from deskrank.index.storage.side_store import SideStore
from deskrank.index_folder import IndexFolder
from tests.index.enrich.embedding.notes import NOTES


def test_vectors_go_with_their_text_though_meaning_is_off(model, folder, library):
    library.index(folder.fill(NOTES), meaning=True)
    side = SideStore(IndexFolder(library.location), "meaning")
    before = side.get(list(side.keys()))
    library.index(meaning=False)
    library.forget(folder / "bread.md")
    (gone,) = before.keys() - set(side.keys())
    assert not any(before[gone] in path.read_bytes() for path in side.path.parent.iterdir())
    (folder / "house.md").unlink()
    library.index()
    assert len(list(side.keys())) == len(before) - 2
