"""Arrays that a search works out from a generation, and keeps in a folder inside it.

Any of them may be missing at any time, and is then worked out again.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from deskrank.arrays import Arrays, load_arrays, save_arrays
from deskrank.index.storage.generation import Generation, checksum_of, link_or_copy

VECTORS = "meaning"  # the folder of the sections' gathered vectors
_CHECKSUMS = "checksums.json"
_DRAFT = ".new"


def load(folder: Path, *, verified: bool = False) -> Arrays | None:
    """Ask for `verified` arrays to make others from, or damage would pass on under a new checksum."""
    try:
        return (load_arrays(folder) or None) if not verified or _is_intact(folder) else None
    except (OSError, ValueError, EOFError):
        return None


def save(folder: Path, arrays: Arrays) -> None:
    with _replacing(folder) as draft:
        save_arrays(draft, arrays)
        (draft / _CHECKSUMS).write_text(json.dumps(_checksums(draft)))


def share(source: Path, target: Path) -> None:
    """Gives a new generation the arrays of the last, if it has them."""
    with _replacing(target) as draft:
        draft.mkdir(0o700)
        for path in source.iterdir():
            link_or_copy(path, draft / path.name)


def damaged(data: Path, generation: Generation) -> list[Path]:
    """Returns the folders that are not as they were saved."""
    sealed = {name.partition("/")[0] for name in generation["files"]}
    added = [path for path in (data / generation["name"]).glob("*/") if path.name not in sealed]
    return [path for path in added if path.suffix != _DRAFT and not _is_intact(path)]


@contextmanager
def _replacing(folder: Path) -> Iterator[Path]:
    """Gives the path for a new folder, which takes this one's place unless writing it fails."""
    draft = folder.with_name(f"{folder.name}.{os.urandom(4).hex()}{_DRAFT}")
    try:
        with suppress(OSError):
            yield draft
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _checksums(folder: Path) -> dict[str, int]:
    return {path.name: checksum_of(path) for path in folder.iterdir() if path.name != _CHECKSUMS}


def _is_intact(folder: Path) -> bool:
    try:
        return bool(_checksums(folder) == json.loads((folder / _CHECKSUMS).read_bytes()))
    except (OSError, ValueError):
        return False
