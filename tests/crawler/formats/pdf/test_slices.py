import pytest

from crawler import formats
from crawler.formats.pdf import reader
from crawler.formats.pdf.slices import read_slice
from crawler.source import Source
from tests.crawler.formats.pdf.books import MANUAL, book, prose
from tests.crawler.formats.samples import texts

OUTLINED_TEXT = "0 0 9 9 re f " * 40


def source_of(content):
    return Source("/files/a.pdf", "a.pdf", content)


def slices_of(content, count):
    return [read_slice(source_of(content), start, count) for start in range(count)]


def read(content, **fields):
    return list(formats.read(source_of(content)._replace(**fields)))


@pytest.mark.parametrize("count", [2, 3, 8])
def test_a_book_read_in_slices_is_the_book_read_whole_and_no_page_is_read_twice(count, monkeypatch):
    whole = read(MANUAL)
    monkeypatch.delattr(reader, "read_page")
    assert read(MANUAL, slices=slices_of(MANUAL, count)[::-1]) == whole


def test_the_pages_of_a_missing_slice_are_read_all_the_same():
    assert read(MANUAL, slices=slices_of(MANUAL, 3)[1:]) == read(MANUAL)


def test_slices_from_before_an_edit_are_not_used():
    edited = MANUAL.replace(b"river", b"brook")
    assert read(edited, slices=slices_of(MANUAL, 2)) == read(edited) != read(MANUAL)


def test_a_scan_in_a_sliced_book_gets_its_text():
    content = book(prose(700), OUTLINED_TEXT)
    (found,) = read(content, slices=slices_of(content, 2), scan_text=lambda scan: f"Scan {scan.page}")
    assert texts(found)[-1] == "Scan 2"
