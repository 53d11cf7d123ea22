"""10,000 and 100,000 messages

A generated mailbox has one person for every ten messages. Each writes from two addresses, with the name in
two orders, and every message names a third person. The time to index is that of the command, and memory is
the peak over all its processes.
"""

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, report
from benchmarks.notes import vocabulary, zipf_ranks, zipf_words
from benchmarks.processes import command, megabytes_in, milliseconds, run
from deskrank import Library

_SIZES = 10_000, 100_000
_MESSAGES_PER_PERSON, _FIRST_NAMES = 10, 200


def _name(person: int) -> str:
    words = vocabulary()
    return f"{words[person % _FIRST_NAMES]}e {words[person // 3]}son".title()


def _mailbox(person: int, *, at_work: bool) -> str:
    first, last = _name(person).split()
    return (
        f'"{last}, {first}" <{first}.{last}@work.test>'
        if at_work
        else f"{first} {last} <{last}{person}@home.test>"
    )


def _message(rng: np.random.Generator, number: int, people: list[int]) -> str:
    (sender, recipient, named), words = people, zipf_words(rng, 80)
    return (
        f"From - Mon Jan  1 00:00:00 2024\nMessage-ID: <{number}@test>\n"
        f"From: {_mailbox(sender, at_work=bool(number % 2))}\nTo: {_mailbox(recipient, at_work=False)}\n"
        f"Date: {1 + number % 28} Mar {2000 + number % 25} 10:00 +0000\nSubject: {' '.join(words[:4])}\n\n"
        f"The {' '.join(words[4:40])}. Ask {_name(named)} about {' '.join(words[40:])}.\n\n"
    )


def _median(ask: Callable[[str], object], queries: list[str]) -> str:
    return f"{statistics.median(milliseconds(ask, queries)):.0f} ms"


def _measure(size: int) -> dict[str, str]:
    rng, count = np.random.default_rng(size), size // _MESSAGES_PER_PERSON
    people = zipf_ranks(rng, 3 * size, count).reshape(size, 3)
    names = [_name(person) for person in people[:10, 0].tolist()]
    with tempfile.TemporaryDirectory() as scratch:
        folder, index = Path(scratch, "mail"), Path(scratch, "index")
        folder.mkdir()
        with (folder / "all.mbox").open("w", encoding="utf-8") as mailbox:
            mailbox.writelines(_message(rng, number, three) for number, three in enumerate(people.tolist()))
        indexing = run(command(index, "index", folder))
        with Library(index) as library:
            found = library.status().objects["person"]
            figures = {
                "People found": f"{found:,} of {len(np.unique(people[:, :2])):,}",
                "Time to index": f"{indexing.seconds:.0f} s",
                "Peak memory": f"{indexing.megabytes:.0f} MB",
                "Index size": f"{megabytes_in(index):.0f} MB",
                "`about`": _median(library.about, names),
                "Who knows about": _median(
                    library.search, [f"who knows about {w}" for w in zipf_words(rng, 10)]
                ),
                "A connection": _median(library.search, [f"how does {n} know {_name(50)}" for n in names]),
            }
        (folder / "new.mbox").write_text(_message(rng, size, [count, 0, 1]), encoding="utf-8")
        return figures | {"Adding a new person's message": f"{run(command(index, 'index')).seconds:.1f} s"}


def measure() -> list[Figure]:
    small, large = map(_measure, _SIZES)
    return [Figure(name, f"{small[name]}; {large[name]}") for name in small]


if __name__ == "__main__":
    report(measure())
