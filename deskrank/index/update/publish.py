"""The last step of an update, which builds the next generation and switches to it."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from deskrank.index.storage import derived, generation
from deskrank.index.storage.generation import TEXT_INDEXES, Generation
from deskrank.index.storage.node_arrays import save_graph
from deskrank.index.storage.store import Store
from deskrank.index.storage.word_list import WordListUpdate
from deskrank.index.update.analyze_job import Analyzed
from deskrank.index.update.delta import Delta, FileChanges
from deskrank.index.update.merge import Merge
from deskrank.index.update.pool import Workers
from deskrank.index.update.text_writer import TextWriter
from deskrank.reports import Progress


def publish(
    store: Store,
    data: Path,
    engine: str,
    workers: Workers,
    progress: Callable[[Progress], None],
    files: FileChanges,
    *,
    afresh: bool,
    must_merge: bool = True,
    lineage: str = "",
) -> None:
    """Makes all that was read searchable, and drops the retired files, in one commit.

    With `afresh`, nothing of the last generation is used, and a new lineage starts unless one is given.
    """
    current: Generation | None = store.get_meta("generation", None)
    previous = None if afresh else current
    generation.remove_others(data, current)
    try:
        with store.transaction():
            store.remove_files(files.retired)
            delta = Delta.of(store, data, previous, files) if previous and not must_merge else None
            change = delta or Merge(store, data, previous)
            published = write_generation(store, data, previous, change, engine, workers, progress)
            published["lineage"] = lineage or published["lineage"]
            store.set_meta("generation", published)
            store.publish_files()
        store.give_back_space()  # which also makes the switch durable, before the old generation goes
    except OSError:  # which is how tantivy reports damage too
        if previous:
            generation.verify(data, previous, contents=True)
        raise
    finally:
        generation.remove_others(data, store.get_meta("generation", None))


def write_generation(
    store: Store,
    data: Path,
    previous: Generation | None,
    change: Delta | Merge,
    engine: str,
    workers: Workers,
    progress: Callable[[Progress], None],
) -> Generation:
    """Writes a generation's folder. It runs inside the transaction that then names that folder."""
    folder = generation.start_folder(data, previous, change.kept_folders)
    shares_text = set(TEXT_INDEXES).issubset(change.kept_folders)
    last = data / previous["name"] if previous and shares_text else None
    word_list = WordListUpdate(last)
    with TextWriter(store, change.tables, change.changed, engine, folder) as writer:
        writer.remove(change.gone)
        change.follow(_noted(writer.write(workers, progress), word_list), workers)
        with writer.committing():
            graph = change.save(folder)
            save_graph(folder, graph)
    fields, languages = change.shapes()
    files = generation.seal(folder, previous, writer.unused_files)
    if last:  # A text index that is written afresh leaves nothing of forgotten files, so neither may these.
        word_list.save(folder)
        derived.share(last / derived.VECTORS, folder / derived.VECTORS)
    return Generation(
        name=folder.name,
        lineage=previous["lineage"] if previous else folder.name,
        engine=engine,
        next_file=store.get_meta("next_file", 1),
        stale=change.stale,
        unmerged_since=change.unmerged_since,
        types=list(graph.type_names),
        relations=[list(relation) for relation in graph.relations],
        fields=fields,
        languages=languages,
        files=files,
    )


def _noted(batches: Iterable[list[Analyzed]], word_list: WordListUpdate) -> Iterator[list[Analyzed]]:
    for batch in batches:
        word_list.add(one.fields.get("forms", "") for one in batch)
        yield batch
