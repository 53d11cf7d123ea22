"""The text of scans, as the side store keeps it, and how a file's record notes the scans that it holds."""

from collections.abc import Callable, Iterable

from crawler.model import Unreadable
from crawler.ocr import Scan, ScanLookup
from deskrank.index.storage.side_store import SideStore

OCR_STORE = "ocr"
MODEL = "PP-OCRv6 small"  # a new name makes new keys
FAILED = b"\0"  # opens a value that is the cause of a failure, and no text
# Among the keys that a file's reading depends on, each of these is followed by a key of the side store.
READ_SCAN, UNREAD_SCAN = "ocr read ", "ocr unread "


def scan_key(scan: Scan) -> int:
    """Returns the side store's key of what the model reads in a scan."""
    from hashlib import blake2b  # which loads OpenSSL

    content = b"%b\0%b%d" % (MODEL.encode(), scan.digest(), scan.page)
    return int.from_bytes(blake2b(content, digest_size=8).digest(), signed=True)


def kept_text(store: SideStore, record_use: Callable[[str], object]) -> ScanLookup:
    """Returns a look-up in the side store that records each scan, so that the backlog knows of it."""

    def look_up(scan: Scan) -> str | None:
        key = scan_key(scan)
        value = store.get([key]).get(key)
        record_use(f"{UNREAD_SCAN if value is None else READ_SCAN}{key}")
        if value and value.startswith(FAILED):
            raise Unreadable(f"OCR failed: {value.removeprefix(FAILED).decode()}")
        return None if value is None else value.decode()

    return look_up


def scan_keys(uses: Iterable[str], state: str) -> list[int]:
    """Returns the keys of the scans that were recorded as READ_SCAN, or as UNREAD_SCAN."""
    return [int(use.removeprefix(state)) for use in uses if use.startswith(state)]
