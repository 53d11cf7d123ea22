"""Asks whether to search by meaning, and turns that on."""

import os
from collections.abc import Sequence

import click

from deskrank import Library, ModelUnavailable
from deskrank.cli.progress import progress_bar
from deskrank.cli.terminal import has_terminal, warn
from deskrank.export.plain_text import safe


def ask_for_meaning(library: Library, paths: Sequence[str]) -> bool:
    """Asks before the first folders are indexed, if someone is there to answer. The UI respects a no."""
    if not (paths and has_terminal() and library.is_new and all(map(os.path.exists, paths))):
        return False
    from deskrank.tui.offers import DeclinedOffers, meaning_offer

    offer, declined = meaning_offer(library.model), DeclinedOffers(library.location)
    if offer.command in declined.commands():
        return False
    try:
        if click.confirm(f"{offer.question}\n{safe(offer.cost)}", default=True):
            return True
    except click.Abort:  # ctrl+c or ctrl+d, which is no answer
        raise KeyboardInterrupt from None
    declined.add(offer.command)
    warn("to turn it on later: deskrank index --meaning")
    return False


def turn_on_meaning(library: Library, *, backlog: bool = True) -> bool:
    """Returns whether the model could be had. If not, a note says why."""
    try:
        with progress_bar() as progress:
            library.index(meaning=True, backlog=backlog, progress=progress)
    except ModelUnavailable as error:
        warn(str(error))
        return False
    if model := library.status().suggested_model:
        warn(f"many of these files are not in English. `deskrank index --model multilingual` gets {model}")
    return True
