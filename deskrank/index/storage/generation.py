"""A generation is one folder of text index and graph arrays. It never changes once the store names it."""

import os
import shutil
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import TypedDict

from deskrank.errors import IndexDamaged

TEXT_INDEXES = ("text", "sections")  # the folders of the index of objects, and of their sections


class Generation(TypedDict):
    """Describes a generation. One commit of the store switches it together with the rows."""

    name: str
    lineage: str  # while this stays the same, a file's row always holds the same text
    engine: str
    next_file: int  # every file with a lower number is published or gone
    stale: int  # deleted objects that the text index may still count
    unmerged_since: float  # when the first delta since the last merge was published, or 0 if none was
    types: list[str]
    relations: list[list[str]]
    fields: dict[str, list[str]]  # by type
    languages: list[str]  # the commonest first
    files: dict[str, list[int]]  # the size and checksum of each


def damaged(data: Path, cause: object) -> IndexDamaged:
    return IndexDamaged(
        f"the index in {data.parent} is damaged ({cause}). Your folders and profiles are kept. "
        "Run: deskrank check --repair, or to read every file again: deskrank index --rebuild"
    )


def start_folder(data: Path, previous: Generation | None, kept: Collection[str]) -> Path:
    """Returns a folder for the next generation, with a name that no reader has seen.

    It shares the files in the `kept` folders with the previous one.
    """
    folder = data / f"generation-{os.urandom(6).hex()}"
    folder.mkdir(0o700)
    for name in {*TEXT_INDEXES, *kept}:
        (folder / name).mkdir(0o700)
    if previous:
        for name in previous["files"]:
            if name.partition("/")[0] in kept:
                link_or_copy(data / previous["name"] / name, folder / name)
    return folder


def link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)


def seal(folder: Path, previous: Generation | None, unused: Collection[Path]) -> dict[str, list[int]]:
    """Makes the files private and durable, and describes them. The `unused` ones may vanish later."""
    files = {}
    for path in sorted(set(folder.glob("*/*")).difference(unused)):
        name = path.relative_to(folder).as_posix()
        if path.is_dir() or name.lower().endswith("lock"):
            path.chmod(0o700 if path.is_dir() else 0o600)
            continue
        if previous and name in previous["files"] and path.stat().st_nlink > 1:
            files[name] = previous["files"][name]
            continue
        path.chmod(0o600)
        with path.open("r+b") as file:
            os.fsync(file.fileno())
        files[name] = [path.stat().st_size, checksum_of(path)]
    return files


def verify(data: Path, generation: Generation, *, contents: bool = False) -> None:
    for path in damaged_files(data, generation, contents=contents):
        raise damaged(data, f"{path.parent.name}/{path.name} is missing or has changed")


def damaged_files(data: Path, generation: Generation, *, contents: bool) -> list[Path]:
    """Returns the missing and changed files. Without `contents`, only their sizes are compared."""
    found = []
    for name, (size, checksum) in generation["files"].items():
        path = data / generation["name"] / name
        try:
            is_intact = path.stat().st_size == size and not (contents and checksum_of(path) != checksum)
        except OSError:
            is_intact = False
        if not is_intact:
            found.append(path)
    return found


def others(data: Path, current: Generation | None) -> list[Path]:
    folders = data.glob("generation-" + "[0-9a-f]" * 12)
    return [folder for folder in folders if not current or folder.name != current["name"]]


def remove_others(data: Path, current: Generation | None) -> None:
    """Deletes all generations but one. What a reader on Windows holds open is left for the next update."""
    for folder in others(data, current):
        shutil.rmtree(folder, ignore_errors=True)


def checksum_of(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum
