"""The commands that keep the index, and that report on it."""

import sys
import time
from argparse import Namespace
from collections.abc import Collection, Mapping

from deskrank import IndexReport, Library, Skipped
from deskrank.cli.progress import progress_bar
from deskrank.cli.terminal import BOLD, Terminal, warn
from deskrank.export import replies
from deskrank.export.display import counted, safe, short_path

_MOST_CAUSES = 8


def index(options: Namespace) -> None:
    with Library(options.index) as library:
        with progress_bar() as progress:
            report = library.index(
                *options.path,
                rebuild=options.rebuild,
                exclude=options.exclude,
                engine=options.engine,
                precompute=options.precompute,
                progress=progress,
            )
        _print_report(report, as_json=options.json)
        if options.watch:
            _watch(library, report, as_json=options.json)


def _watch(library: Library, last: IndexReport, *, as_json: bool) -> None:
    warn("watching for changes. Press ctrl+c to stop")
    known = set(last.skipped)
    for report in library.watch():
        fresh = set(report.skipped) - known
        if report.added or report.updated or report.removed or fresh or report.offline != last.offline:
            print(end="" if as_json else time.strftime("%H:%M:%S "))
            _print_report(report, as_json=as_json, known=known)
        known, last = known | fresh, report


def forget(options: Namespace) -> None:
    with Library(options.index) as library:
        report = library.forget(options.path)
    if options.json:
        print(replies.encode(replies.index_report(report)))
    else:
        print(
            f"Dropped {counted(report.removed, 'file')} from the index. The files themselves are untouched."
        )


def _print_report(report: IndexReport, *, as_json: bool, known: Collection[Skipped] = ()) -> None:
    if as_json:
        print(replies.encode(replies.index_report(report)), flush=True)
        return
    counts = vars(report) | {"skipped": len(report.skipped)}
    said = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
    print(f"Files: {said or 'none found'}.", flush=True)
    _warn_of_skipped([skipped for skipped in report.skipped if skipped not in known])
    if report.offline:
        warn("offline files stay searchable. To drop them: deskrank forget FOLDER")


def _warn_of_skipped(files: list[Skipped]) -> None:
    causes: dict[str, list[Skipped]] = {}
    for skipped in files:
        causes.setdefault(skipped.reason.partition(":")[0], []).append(skipped)
    commonest = sorted(causes.items(), key=lambda item: -len(item[1]))
    for cause, (first, *others) in commonest[:_MOST_CAUSES]:
        if others:
            warn(f"skipped {short_path(first.path)} and {len(others):,} more: {cause}")
        else:
            warn(f"skipped {short_path(first.path)}: {first.reason}")
    if len(files) > min(len(causes), _MOST_CAUSES):
        warn("`deskrank index --json` lists every skipped file, and `deskrank why PATH` explains one")


def status(options: Namespace) -> None:
    with Library(options.index) as library:
        found = library.status()
    if options.json:
        print(replies.encode(replies.record(found)))
        return
    rows = {
        "Folders": "\n".join(map(short_path, found.folders)) or "none",
        "Files": f"{found.files:,}" + f", {found.offline:,} of them offline" * bool(found.offline),
        "Objects": _tally(found.objects),
        "Links": _tally(found.links),
        "Skipped": _tally(found.skipped),
        "Index": f"{short_path(found.index)} ({found.size / 1e6:,.1f} MB, {found.engine})",
        "Settings": short_path(found.settings),
    }
    terminal = Terminal(sys.stdout)
    for label, text in rows.items():
        print(terminal.paint(f"{label:<10}", BOLD) + f"\n{'':<10}".join(terminal.wrap([(text, "")], 10)))


def _tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{safe(name)} {count:,}" for name, count in counts.items() if count) or "none"


def why(options: Namespace) -> None:
    with Library(options.index) as library:
        verdict = library.why(options.path)
    if options.json:
        print(replies.encode(replies.record(verdict)))
    else:
        print(f"{short_path(verdict.path)}: {safe(verdict.reason)}")
