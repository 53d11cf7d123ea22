"""`index` and `forget`: the commands that change the index."""

import os
import re
import threading
import time
from collections.abc import Collection
from typing import Any

import click

from deskrank import IndexReport, Library, Skipped
from deskrank.cli import options
from deskrank.cli.meaning import ask_for_meaning, turn_on_meaning
from deskrank.cli.progress import progress_bar, progress_lines
from deskrank.cli.subcommand import index_option, open_library, subcommand
from deskrank.cli.terminal import warn
from deskrank.export.plain_text import counted, short_path
from deskrank.settings import MODELS

_MAX_CAUSES = 8
_OWN_LINE = re.compile(rb'\d\d:\d\d:\d\d Files: |^deskrank: |^\{"added": ')  # as a watch prints them
_TAIL_BYTES = 1 << 20  # a line of JSON lists every skipped file
_MAX_LOGS = 2  # standard output's, and standard error's


@subcommand("index ~/notes ~/papers", "index ~/code --exclude 'build/'", "index --watch")
@click.argument("paths", type=options.PATH, nargs=-1)
@click.option("--rebuild", is_flag=True, help="Read every file again.")
@click.option("--watch", is_flag=True, help="Keep following changes, until ctrl+c.")
@click.option("--exclude", multiple=True, metavar="GLOB", help="Leave out what matches, as in .gitignore.")
@click.option(
    "--engine",
    metavar="ENGINE",
    shell_complete=options.offer(["tantivy", "whoosh"]),
    help="One of: tantivy, whoosh.",
)
@click.option("--meaning/--no-meaning", default=None, help="Also search by meaning. Downloads a model once.")
@click.option("--model", type=click.Choice(MODELS), help="Search by meaning with this model.")
@click.option("--ocr/--no-ocr", default=None, help="Also read the text of scans and pictures.")
@click.option("--precompute/--no-precompute", default=None, help="Keep ObjectRank's keyword lists built.")
@options.as_json
def index(paths: tuple[str, ...], watch: bool, as_json: bool, **keywords: Any) -> None:
    """Add folders or files, and bring the index up to date."""
    with Library(index_option()) as library:
        is_undecided = keywords["meaning"] is None and not keywords.get("model") and not as_json
        wants_meaning = is_undecided and ask_for_meaning(library, paths)
        with progress_bar() as progress:
            report = library.index(*paths, backlog=not watch, progress=progress, **keywords)
        _print_report(report, as_json=as_json)
        if wants_meaning:
            turn_on_meaning(library, backlog=not watch)
        if watch:
            warn("watching for changes. Press ctrl+c to stop")
            follow(library, last=report, as_json=as_json)


def follow(
    library: Library,
    stop: threading.Event | None = None,
    *,
    last: IndexReport | None = None,
    as_json: bool = False,
) -> None:
    """Watch, and print each report that has something to add to the `last`."""
    known: set[Skipped | str] = {*last.skipped, *last.notes} if last else set()
    for report in library.watch(stop, progress=progress_lines()):
        news = (set(report.skipped) | set(report.notes)) - known
        is_echo = len(report.read) <= _MAX_LOGS and all(map(_is_watch_log, report.read))
        has_changed = report.removed or not is_echo
        if not last or has_changed or news or report.offline != last.offline:
            _print_report(report, as_json=as_json, known=known, prefix=time.strftime("%H:%M:%S "))
        known, last = known | news, report


def _is_watch_log(path: str) -> bool:
    """Tells whether a file ends with a watch's line. To report its change would change it again, for ever.

    It goes by content, since the output may reach the file through another program, such as tee.
    """
    try:
        with open(path, "rb") as file:
            file.seek(max(os.path.getsize(path) - _TAIL_BYTES, 0))
            return bool(_OWN_LINE.search(file.read().rstrip().rpartition(b"\n")[2]))
    except OSError:
        return False


@subcommand("forget ~/old-notes")
@click.argument("path", type=options.PATH)
@options.as_json
def forget(path: str, as_json: bool) -> None:
    """Drop a folder or file from the index, and leave it untouched on the disk."""
    with open_library() as library:
        report = library.forget(path)
    is_inner = report.updated and not report.removed and not os.path.exists(path)
    dropped = short_path(path) if is_inner else counted(report.removed, "file")
    said = f"Dropped {dropped} from the index. The files themselves are untouched."
    print(_json(report) if as_json else said)


def _json(report: IndexReport) -> str:
    from deskrank.export import replies  # which loads all the types of results

    record = replies.record(report)
    del record["read"]
    return replies.encode(record)


def _print_report(
    report: IndexReport, *, as_json: bool, known: Collection[Skipped | str] = (), prefix: str = ""
) -> None:
    for note in report.notes:
        if note not in known:
            warn(note)
    if as_json:
        print(_json(report), flush=True)
        return
    counts = vars(report) | {"skipped": len(report.skipped), "notes": 0, "read": 0}
    said = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
    print(f"{prefix}Files: {said or 'none found'}.", flush=True)
    _warn_of_skipped([skipped for skipped in report.skipped if skipped not in known])
    if report.offline:
        warn("offline files stay searchable. To drop them: deskrank forget FOLDER")


def _warn_of_skipped(files: list[Skipped]) -> None:
    causes: dict[str, list[Skipped]] = {}
    for skipped in files:
        causes.setdefault(skipped.reason.partition(":")[0], []).append(skipped)
    commonest = sorted(causes.items(), key=lambda item: -len(item[1]))
    for cause, (first, *others) in commonest[:_MAX_CAUSES]:
        if others:
            warn(f"skipped {short_path(first.path)} and {len(others):,} more: {cause}")
        else:
            warn(f"skipped {short_path(first.path)}: {first.reason}")
    if len(files) > min(len(causes), _MAX_CAUSES):
        warn("`deskrank index --json` lists every skipped file, and `deskrank why PATH` explains one")
