"""Writes the saved indexes of today's format: python -m tests.index.storage.save_index

Run it after a change to a format that is not yet released. Those of a released format are never made again.
"""

import os
import shutil
import tempfile
from pathlib import Path

from deskrank import Library
from deskrank.index.engines.protocol import ENGINES
from deskrank.index.storage.store import FORMAT

SAVED = Path(__file__).with_name("stored")
FILES = {
    "coast.md": "---\ndate: 2024-05-01\ntags: [sea]\n---\n# The coast\nThe lighthouse opened in 1902.\n\n"
    "Its keeper bred canaries.\n\nSee [the trip](trip.html#food), Project Halyard and [@byron43].\n",
    "Project Halyard.txt": "The deadline is in March.",
    "trip.html": '<meta charset="utf-8"><title>Trip</title><p id="food">We had crème brûlée in Bergen.',
    "papers.bib": "@article{byron43, author={Ada Byron}, title={Notes on the Engine}, "
    "journal={Memoirs}, year=1843}",
    "photo.jpg": "x",
}


def save(engine):
    with tempfile.TemporaryDirectory() as scratch:
        root, index = Path(scratch, "deskrank-example"), Path(scratch, "index")
        root.mkdir()
        for name, text in FILES.items():
            (root / name).write_text(text, encoding="utf-8")
        with Library(index, settings=os.devnull) as library:
            library.index(root, exclude=["drafts/"], engine=engine)
            library.save_profile("mine", damping=0.7, rates={"link": (0.4, 0.1)})
        for path in index.glob("deskrank.*"):
            path.unlink()
        return shutil.make_archive(str(SAVED / f"format-{FORMAT}-{engine}"), "zip", index)


if __name__ == "__main__":
    print(*map(save, ENGINES), sep="\n")
