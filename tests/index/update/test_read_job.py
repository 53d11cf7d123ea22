import itertools
import os
from types import SimpleNamespace

import pytest

from crawler.source import Limits
from crawler.walk import describe
from deskrank.index.storage.records import Packer
from deskrank.index.update import read_job
from deskrank.index.update.read_job import ReadJob, read_files


def described(folder, texts):
    for name, text in texts.items():
        (folder / name).write_text(text)
    return [describe(str(folder / name), str(folder), (folder / name).stat()) for name in texts]


def causes_of_reading(files):
    (harvest,) = read_files(ReadJob(list(enumerate(files, 1)), Limits(), (), "english", 0))
    return [outcome.reason.partition(":")[0] for outcome in harvest.results]


@pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="the system cannot be asked to read ahead")
def test_only_files_that_will_be_read_are_asked_for_ahead(tmp_path, monkeypatch):
    names = ["first.txt", "next.txt", "photo.jpg", "cloud.txt", "gone.txt"]
    files = described(tmp_path, {name: "x" * size for size, name in enumerate(names, 1)})
    files[3] = files[3]._replace(placeholder=True)
    os.remove(files[4].path)
    asked = []
    monkeypatch.setattr(os, "posix_fadvise", lambda _descriptor, _start, size, _advice: asked.append(size))
    assert causes_of_reading(files) == ["", "", "image", "cloud placeholder", "cannot be opened"]
    assert asked == [2]


def test_a_document_that_cannot_be_packed_costs_only_its_file(tmp_path, monkeypatch):
    pack = Packer.pack

    def choke_on_plums(packer, document, *rest):
        if any("plum" in passage.text for passage in document.passages):
            raise OverflowError
        return pack(packer, document, *rest)

    monkeypatch.setattr(Packer, "pack", choke_on_plums)
    files = described(tmp_path, {"a.txt": "fig", "b.txt": "plum", "c.txt": "pear"})
    assert causes_of_reading(files) == ["", "damaged", ""]


def test_bursts_keep_the_order_and_read_only_a_little_ahead(monkeypatch):
    ticks, endless = itertools.count(), itertools.count()
    monkeypatch.setattr(read_job, "time", SimpleNamespace(monotonic=lambda: next(ticks) / 100))
    assert list(itertools.islice(read_job._in_bursts(endless), 100)) == list(range(100))
    assert next(endless) < 110
