"""Chooses the backlog's tasks. Each is imported only when needed, since it loads NumPy or a model."""

from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from deskrank.index.scan_text import OCR_STORE
from deskrank.index.storage.side_store import side_stores
from deskrank.index.storage.store import Store
from deskrank.index_folder import IndexFolder
from deskrank.reports import Progress
from deskrank.settings import Settings, with_model

if TYPE_CHECKING:
    from deskrank.index.enrich.backlog import Task
    from deskrank.index.enrich.embedding.task import Embedding
    from deskrank.index.enrich.ocr.task import Recognition


def enabled_tasks(
    index_folder: IndexFolder,
    settings: Settings,
    reread: Callable[[list[str]], None],
    progress: Callable[[Progress], None],
) -> list["Task"]:
    """Returns the tasks that are turned on. OCR calls `reread` with the files whose scans now have text."""
    config = index_folder.config()
    tasks: list[Task] = [_recognition(index_folder, settings, reread)] if config.ocr else []
    return [*tasks, embedding(index_folder, settings, progress)] if config.meaning else tasks


def prune_side_stores(index_folder: IndexFolder, settings: Settings) -> None:
    """Drops the results that nothing needs. The backlog does so later, and only if a task is on."""
    config = index_folder.config()
    for side in side_stores(index_folder):
        is_ocr, is_due = side.path.stem == OCR_STORE, side.is_erasure_due()
        with closing(Store(index_folder.data)) as store:
            generation = (store.generation_name() or "").encode()
        is_on = config.ocr if is_ocr else config.meaning
        if is_due or not (is_on or side.get_meta("pruned") == generation):
            task = (
                _recognition(index_folder, settings, lambda _: None)
                if is_ocr
                else embedding(index_folder, settings, lambda _: None)
            )
            task.prune(side)
            side.set_meta("pruned", generation)
        if is_due:
            side.finish_erasure()


def _recognition(
    index_folder: IndexFolder, settings: Settings, reread: Callable[[list[str]], None]
) -> "Recognition":
    from deskrank.index.enrich.ocr.task import Recognition

    return Recognition(index_folder, settings, reread)


def embedding(
    index_folder: IndexFolder, settings: Settings, progress: Callable[[Progress], None]
) -> "Embedding":
    from deskrank.index.enrich.embedding.task import Embedding

    return Embedding(index_folder, with_model(settings.meaning, index_folder.config().model), progress)
