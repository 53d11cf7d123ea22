"""`service`: keeps the index up to date in the background."""

import os
import sys
import threading
from contextlib import suppress

import click

import deskrank
from deskrank import Library, ServiceStatus
from deskrank.cli import options
from deskrank.cli.commands.index import follow
from deskrank.cli.subcommand import SubcommandGroup, index_option, subcommand
from deskrank.cli.terminal import warn
from deskrank.export import replies
from deskrank.export.plain_text import short_path

_LOOK_SECONDS = 2  # between two looks at the settings and the installed code


@subcommand()
@options.as_json
def install(as_json: bool) -> None:
    """Start the service, now and at every login."""
    with Library(index_option()) as library:
        _print_status(library.install_service(), as_json=as_json)


@subcommand()
@options.as_json
def status(as_json: bool) -> None:
    """Say whether the service is installed and running."""
    with Library(index_option()) as library:
        _print_status(library.service_status(), as_json=as_json)


@subcommand()
@options.as_json
def remove(as_json: bool) -> None:
    """Stop the service for good. The index stays."""
    with Library(index_option()) as library:
        _print_status(library.remove_service(), as_json=as_json)


@subcommand()
@click.option("--settings", type=options.PATH, metavar="FILE", help="The settings file.")
@click.option(
    "--log", type=options.PATH, metavar="FILE", help="Write messages there, in place of its content."
)
@click.option("--model-cache", type=options.PATH, metavar="DIR", help="Where downloaded models are kept.")
def run(settings: str | None, log: str | None, model_cache: str | None) -> None:
    """Follow changes until the settings change or deskrank is upgraded. The service runs this."""
    if model_cache:
        os.environ["HF_HUB_CACHE"] = model_cache
    if log:  # it stays open to the end, since an error is printed last of all
        descriptor = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
        sys.stdout = sys.stderr = os.fdopen(descriptor, "w", encoding="utf-8", errors="replace")
    stop = _set_on_change([deskrank.__file__, *filter(None, [settings])])
    with Library(index_option(), settings=settings) as library:
        follow(library, stop)
    warn("stopped, to start again with the new settings or release")


def _set_on_change(paths: list[str]) -> threading.Event:
    """Restarts the service, which would otherwise undo each update that was made with new options."""

    def times() -> dict[str, float]:
        found = {}
        for path in paths:
            with suppress(OSError):
                found[path] = os.path.getmtime(path)
        return found

    def look() -> None:
        while not changed.wait(_LOOK_SECONDS):
            if times() != at_start:
                changed.set()

    changed, at_start = threading.Event(), times()
    threading.Thread(target=look, daemon=True).start()
    return changed


@click.group(
    cls=SubcommandGroup,
    commands=[install, status, remove, run],
    examples=["service install", "service status"],
)
def service() -> None:
    """Keep the index up to date in the background, from login."""
    context = click.get_current_context()
    if context.invoked_subcommand is None:
        context.invoke(status)


def _print_status(found: ServiceStatus, *, as_json: bool) -> None:
    if as_json:
        print(replies.encode(replies.record(found)))
    elif not found.manager:
        print("There is no service manager here. To follow changes without one: deskrank index --watch")
    elif not found.definition:
        print("The service is not installed. To install it: deskrank service install")
    else:
        print(
            f"The service is installed in {found.manager}, and is {'' if found.running else 'not '}running."
        )
        print(f"Definition: {short_path(found.definition)}")
        if found.log:
            print(f"Log: {short_path(found.log)}")
