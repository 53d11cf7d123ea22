"""Indexed folders that the tests of one module share."""

from deskrank import Library
from tests.conftest import Folder

FILLER = {f"other{n}.txt": f"Minutes of meeting {n} about budgets and hiring." for n in range(6)}


class IndexedFolder(Folder):
    """A folder with its own index, whose answers are given by file name."""

    def __init__(self, place, files, **options):
        super().__init__(place / "files")
        self.fill(files)
        self.library = Library(place / "index")
        self.library.index(self, **options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.library.close()

    def find(self, query, **options):
        return self.names(self.library.search(query, **{"k": 100, "summary_chars": 0} | options).hits)

    def compose(self, query, **options):
        answers = self.library.search(query, **{"mode": "composed"} | options).hits
        return [sorted(self.names(answer.members)) for answer in answers]


def marked(excerpts):
    return [excerpt.text[start:end] for excerpt in excerpts for start, end in excerpt.highlights]


def is_tree(answer):
    ids = [member.id for member in answer.members]
    reached = {ids[0]}
    for _ in ids:
        reached |= {
            end for e in answer.links if {e.source, e.target} & reached for end in (e.source, e.target)
        }
    return reached == set(ids) and len(answer.links) == len(ids) - 1
