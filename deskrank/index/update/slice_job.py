"""A job that comes before `read_job`, for a PDF that would keep one worker busy while the others wait."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from crawler.source import MEGABYTE, Limits, Source
from crawler.walk import File

_MIN_BYTES = MEGABYTE
_MAX_BYTES = 64 * MEGABYTE  # each worker holds the whole file, and a bigger one is mostly pictures


class SliceJob(NamedTuple):
    path: str
    limits: Limits
    start: int
    step: int


def worth_slicing(files: Sequence[File], worker_count: int) -> list[File]:
    """The PDFs that are over one worker's share of the bytes, and so are fewer than the workers."""
    share = sum(file.size for file in files if not file.placeholder) / worker_count
    big = [file for file in files if max(share, _MIN_BYTES) < file.size <= _MAX_BYTES]
    return [file for file in big if file.path.lower().endswith(".pdf") and not file.placeholder]


def read_pages(job: SliceJob) -> Iterator[bytes]:
    with suppress(Exception):  # the file's reader then meets the same error, and names its cause
        from crawler.formats.pdf.slices import read_slice  # loads PDFium

        yield read_slice(Source.of_file(job.path, job.limits), job.start, job.step)
