"""What is off, and would help: search by meaning, the text of scans, and the service."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from deskrank import Status


class Offer(NamedTuple):
    command: str
    question: str
    cost: str


def meaning_offer(model: str) -> Offer:
    return Offer("meaning", "Search by meaning too?", f"Downloads {model}. No text leaves this machine.")


def offers(status: Status, *, can_install_service: bool) -> list[Offer]:
    found = []
    if status.suggested_model:
        cost = f"Many of your files are not in English. {meaning_offer(status.suggested_model).cost}"
        found.append(Offer("multilingual", "Search by meaning in other languages?", cost))
    if "meaning" not in status.pending:
        found.append(meaning_offer(status.model or "a small model"))
    scans = sum(count for cause, count in status.skipped.items() if "--ocr" in cause)
    if scans and "ocr" not in status.pending:
        found.append(
            Offer(
                "ocr",
                f"Read scans and pictures ({scans:,})?",
                "Takes a few seconds a page, in the background.",
            )
        )
    if can_install_service:
        found.append(
            Offer("service", "Keep the index fresh from login?", "Installs a service for your user.")
        )
    return found


class DeclinedOffers:
    """If the file cannot be read or written, an offer is only made again, so that fails quietly."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "declined.txt"

    def commands(self) -> list[str]:
        try:
            return self._path.read_text("utf-8", errors="replace").split()
        except OSError:
            return []

    def add(self, command: str) -> None:
        with suppress(OSError):
            self._path.parent.mkdir(0o700, parents=True, exist_ok=True)
            self._path.touch(0o600)
            self._path.write_text("".join(f"{name}\n" for name in (*self.commands(), command)), "utf-8")
