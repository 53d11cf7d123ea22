"""The second step of an update, which has the workers read files into the store.

Rows are committed as they come, so an interrupted run keeps its work.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from crawler.source import MEGABYTE, Limits
from crawler.walk import File
from deskrank.index.scan_text import OCR_STORE
from deskrank.index.storage.appending import append, bookmark_of
from deskrank.index.storage.side_store import SideStore
from deskrank.index.storage.store import Store
from deskrank.index.update.pool import FailedJob, Workers
from deskrank.index.update.read_job import ReadJob, SliceJob, read_files, read_pages
from deskrank.index_folder import IndexFolder
from deskrank.paths import CONFIG
from deskrank.settings import LimitSettings, Settings

_FILES_PER_JOB, _BYTES_PER_JOB = 200, 500_000
_SECONDS_PER_MEGABYTE = 2
_MIN_SLICED_BYTES = MEGABYTE
_MAX_SLICED_BYTES = 64 * MEGABYTE  # each worker holds the whole file, and a bigger one is mostly pictures

Numbered = list[tuple[int, File]]


def reading_limits(limits: LimitSettings) -> Limits:
    return Limits(limits.file_megabytes, limits.unpacked_megabytes, limits.nesting, limits.inner_files)


def read_into_store(
    files: Sequence[File],
    grown: Mapping[str, int],
    store: Store,
    workers: Workers,
    index_folder: IndexFolder,
    settings: Settings,
) -> Iterator[list[tuple[File, bool]]]:
    """Gives the files that each step has finished, each with whether only an addition to it was read.

    `grown` has the stored numbers of files that may only have been added to. One that was keeps its number.
    """
    first = store.get_meta("next_file", 1)
    store.set_meta("next_file", first + len(files))
    mappings = str(CONFIG / "mappings"), str(index_folder.mappings)
    scans = SideStore(index_folder, OCR_STORE) if index_folder.config().ocr else None
    limits = reading_limits(settings.limits)
    template = ReadJob([], limits, mappings, settings.indexing.language, first, scans=scans)
    # A big file that came last would keep one core busy while the others stood idle.
    batches = sorted(_batches(files, first), key=lambda batch: -max(_size(batch), _BYTES_PER_JOB))
    read_jobs = [template._replace(files=batch) for batch in batches]
    big = worth_slicing(files, workers.count)
    for position, job in enumerate(read_jobs):
        file = job.files[0][1]
        if file in big:  # which fills a batch alone
            read_jobs[position] = _sliced(job, workers, settings.limits)
        elif file.size > _BYTES_PER_JOB and file.path in grown:  # and so does this
            read_jobs[position] = job._replace(bookmark=bookmark_of(store, grown[file.path]))
    finished: set[int] = set()
    while read_jobs:
        retries = []
        for reply in workers.run(read_files, _jobs(read_jobs, settings.limits, store)):
            done = []
            with store.transaction():
                if isinstance(reply, FailedJob):
                    retries += _retries(reply, finished, store)
                    continue
                store.add_objects(reply.records, reply.labels)
                store.add_row_groups(reply.groups)
                for number, reason, problems, readers, is_addition in reply.results:
                    file = files[number - first]
                    if is_addition:
                        problems = [reason, *problems] if reason else problems
                        append(store, number, grown[file.path], file.stamp, problems, readers or [])
                    else:
                        store.add_file(number, file.path, file.stamp, reason, problems, readers)
                    finished.add(number)
                    done.append((file, is_addition))
            yield done
        read_jobs = retries


def worth_slicing(files: Sequence[File], worker_count: int) -> list[File]:
    """Returns the PDFs that are over one worker's share of the bytes, and so are fewer than the workers."""
    share = sum(file.size for file in files if not file.placeholder) / worker_count
    big = [file for file in files if max(share, _MIN_SLICED_BYTES) < file.size <= _MAX_SLICED_BYTES]
    return [file for file in big if file.path.lower().endswith(".pdf") and not file.placeholder]


def _sliced(job: ReadJob, workers: Workers, limits: LimitSettings) -> ReadJob:
    """Has all workers read the job's one PDF. Returns the job with its pages, or with the failure."""
    ((_, file),) = job.files
    jobs = [SliceJob(file.path, job.limits, start, workers.count) for start in range(workers.count)]
    replies = list(workers.run(read_pages, [(each, _timeout(job, limits)) for each in jobs]))
    if causes := [reply.cause for reply in replies if isinstance(reply, FailedJob)]:
        return job._replace(failure=causes[0])
    return job._replace(slices=tuple(reply for reply in replies if isinstance(reply, bytes)))


def _jobs(
    read_jobs: Iterable[ReadJob], limits: LimitSettings, store: Store
) -> Iterator[tuple[ReadJob, float]]:
    for job in read_jobs:
        yield job, _timeout(job, limits)
    store.checkpoint()  # while the last jobs run, so that the end of the update has little to wait for


def _batches(files: Sequence[File], first: int) -> Iterator[Numbered]:
    batch: Numbered = []
    size = 0
    for number, file in enumerate(files, first):
        if batch and (len(batch) >= _FILES_PER_JOB or size + file.size > _BYTES_PER_JOB):
            yield batch
            batch, size = [], 0
        batch.append((number, file))
        size += file.size
    if batch:
        yield batch


def _size(batch: Numbered) -> int:
    return sum(file.size for _, file in batch)


def _timeout(job: ReadJob, limits: LimitSettings) -> float:
    return limits.reader_seconds + _SECONDS_PER_MEGABYTE * _size(job.files) / MEGABYTE


def _retries(lost: FailedJob[ReadJob], finished: set[int], store: Store) -> list[ReadJob]:
    """Returns jobs that read each file alone. The one that kills its worker is then indexed by name."""
    job = lost.job
    if job.failure:
        raise OSError(f"a worker process could not run ({lost.cause})")
    left = [entry for entry in job.files if entry[0] not in finished]
    store.remove_files(number for number, _ in left)
    failure = lost.cause if len(job.files) == 1 else ""
    return [job._replace(files=[entry], failure=failure) for entry in left]
