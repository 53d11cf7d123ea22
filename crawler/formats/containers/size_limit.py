"""How much a compressed file may unpack to."""

from crawler.model import Unreadable
from crawler.source import MEGABYTE, Limits

_BOMB_RATIO = 200  # documents pack up to about fiftyfold, and bombs a thousandfold


class UnpackLimit:
    """The limit on unpacked size. A file that packs like a bomb gets only a tenth of it."""

    def __init__(self, packed_bytes: int, limits: Limits) -> None:
        limit = limits.unpacked_megabytes * MEGABYTE
        self._allowed = min(limit, max(limit // 10, packed_bytes * _BOMB_RATIO))
        self._spent = 0

    def spend(self, size: int) -> None:
        """Counts unpacked bytes, and raises `Unreadable` once they pass the limit."""
        self._spent += size
        if self._spent > self._allowed:
            megabytes = self._allowed / MEGABYTE
            raise Unreadable(f"too large: unpacks to over {megabytes:.4g} MB (limits.unpacked_megabytes)")
