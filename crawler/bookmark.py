"""Lets a reader go on from where it stopped, in a file that has only grown since."""

from collections.abc import Collection
from dataclasses import dataclass

BOOKMARK = "bookmark:"  # starts the key that such a reader gives `Source.record_use` at the file's end


@dataclass
class Bookmark:
    key: str  # which the last reading recorded
    ids: Collection[str]  # of the objects that it gave
    is_followed: bool = False  # the reader sets this if it gives only what has been added
