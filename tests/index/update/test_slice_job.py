import pytest

from crawler.source import MEGABYTE
from crawler.walk import File
from deskrank import Library
from deskrank.index.update.read import worth_slicing
from tests.crawler.formats.pdf.books import MANUAL
from tests.index.test_faults import found, with_workers_that_first_run

BIG_MANUAL = MANUAL.replace(b"\n", b"\n%" + b"." * MEGABYTE + b"\n", 1)
ONLY_SLICES_READ_PAGES = "import crawler.formats.pdf.reader as reader; del reader.read_page"
FAULT_ON_PAGE_4 = """
import os, time, crawler.formats.pdf.slices as slices
read_page = slices.read_page
slices.read_page = lambda pdf, number, *rest: {fault} if number == 4 else read_page(pdf, number, *rest)
"""


def library_with(workers, tmp_path, seconds=30):
    settings = tmp_path / f"{workers}.toml"
    settings.write_text(f"[index]\nworkers = {workers}\n[limits]\nreader_seconds = {seconds}")
    return Library(tmp_path / f"index{workers}", settings=settings)


def file(name, megabytes, placeholder=False):
    return File(name, "/", int(megabytes * MEGABYTE), "", 0, placeholder)


@pytest.mark.parametrize(
    ("files", "workers", "sliced"),
    [
        ([file("a.PDF", 6), file("b.pdf", 2), file("c.txt", 2)], 2, ["a.PDF"]),
        ([file("a.pdf", 6), file("b.pdf", 4), file("c.pdf", 1.5)], 4, ["a.pdf", "b.pdf"]),
        ([file("a.pdf", 6), file("b.pdf", 6)], 2, []),
        ([file("a.pdf", 6)], 1, []),
        ([file("a.pdf", 0.5)], 2, []),
        ([file("a.pdf", 500)], 2, []),
        ([file("a.txt", 6)], 2, []),
        ([file("a.pdf", 9, placeholder=True), file("b.pdf", 2)], 2, ["b.pdf"]),
    ],
)
def test_only_a_pdf_that_would_keep_workers_waiting_is_sliced(files, workers, sliced):
    assert [each.path for each in worth_slicing(files, workers)] == sliced


def test_a_book_added_later_is_shared_by_the_workers_and_reads_as_from_one(folder, tmp_path, monkeypatch):
    with library_with(1, tmp_path) as alone, library_with(2, tmp_path) as together:
        together.index(folder.fill({"a.txt": "fig"}))
        path = folder.write("mills.pdf", BIG_MANUAL)
        alone.index(folder)
        with_workers_that_first_run(ONLY_SLICES_READ_PAGES, monkeypatch)
        assert not together.index().skipped
        assert found(together, "gears") == ["mills.pdf"]
        assert together.read(path) == alone.read(path)


@pytest.mark.parametrize(
    ("fault", "cause"), [("os._exit(1)", "its reader crashed"), ("time.sleep(99)", "timed out")]
)
def test_a_crash_or_a_hang_in_one_slice_costs_only_that_file(fault, cause, folder, tmp_path, monkeypatch):
    with_workers_that_first_run(FAULT_ON_PAGE_4.format(fault=fault), monkeypatch)
    with library_with(2, tmp_path, seconds=1.5) as library:
        (skipped,) = library.index(folder.fill({"a.txt": "fig", "mills.pdf": BIG_MANUAL})).skipped
        assert skipped.reason.startswith(cause)
        assert (found(library), found(library, "mills")) == (["a.txt"], ["mills.pdf"])
        monkeypatch.undo()
        assert (library.index().skipped, found(library, "gears")) == ((), ["mills.pdf"])


def test_a_big_file_that_is_no_pdf_is_skipped_for_that_cause(folder, tmp_path):
    with library_with(2, tmp_path) as library:
        (skipped,) = library.index(folder.fill({"a.pdf": b"x" * 2 * MEGABYTE})).skipped
    assert skipped.reason == "damaged: not a whole PDF"
