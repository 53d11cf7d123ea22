import itertools
from types import SimpleNamespace

from crawler.source import Limits
from crawler.walk import file_from_stat
from deskrank.index.storage.records import Packer
from deskrank.index.update import read_job
from deskrank.index.update.read_job import ReadJob, read_files


def described(folder, texts):
    for name, text in texts.items():
        (folder / name).write_text(text)
    return [file_from_stat(str(folder / name), str(folder), (folder / name).stat()) for name in texts]


def causes_of_reading(files):
    (batch,) = read_files(ReadJob(list(enumerate(files, 1)), Limits(), (), "english", 0))
    return [result.reason.partition(":")[0] for result in batch.results]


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
