"""Makes any text harmless and short enough to show. It knows nothing of results, so it is quick to load."""

import os
import re

_HARMFUL = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"  # slow to compile


def safe(text: str, *, multiline: bool = False) -> str:
    """Makes text harmless in a terminal or a UTF-8 file. Its length is kept, so highlights stay put."""

    def harmless(match: re.Match[str]) -> str:
        character = match[0]
        if character.isspace():
            return character if multiline and character in "\n\t" else " "
        return "\u200b" if "\u202a" <= character <= "\u2069" else "\ufffd"

    return text if text.isprintable() else re.sub(_HARMFUL, harmless, text)


def short_path(path: str) -> str:
    """Returns the path with ~ for the home folder."""
    home = os.path.expanduser("~")
    return safe(f"~{path[len(home) :]}" if path.startswith(home + os.sep) else path)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def cells(text: str) -> int:
    """Returns how many columns the text takes."""
    from rich.cells import cell_len

    return cell_len(text)


def clipped(text: str, width: int) -> str:
    """Cuts the text to at most this many columns, with an ellipsis if it was longer."""
    from rich.cells import set_cell_size

    return text if cells(text) <= width else set_cell_size(text, width - 1).rstrip() + "…"
