"""Bytes to text, in whatever encoding they were saved. Every line break becomes a line feed."""

import logging

import chardet

from crawler.model import Unreadable

_SAMPLE_BYTES = 8192
# All but the control codes that text does not use. Terminal logs use bell, backspace and escape.
_TEXT_BYTES = b"\a\b\t\n\v\f\r\x1a\x1b" + bytes(range(32, 256))
# Browsers and mail programs read these as Windows-1252, whose quotes and dashes Latin-1 lacks.
_LATIN_1_LABELS = ["iso-8859-1", "iso8859-1", "latin1", "latin-1"]

# Beautiful Soup would warn on the terminal of each replacement character.
logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())


def decode_text(data: bytes, charset: str = "") -> str:
    """Decodes plain text in the `charset` that it came with, or else in the one that chardet finds."""
    refuse_binary(data)
    return decode_part(data, charset)


def decode_part(data: bytes, charset: str = "") -> str:
    """As `decode_text`, for a part of a file whose start has shown it to be text."""
    if charset:
        return _decode_declared(data, charset, is_html=False)
    return _with_line_feeds(data.decode(_detect(data), "replace"))


def decode_html(data: bytes, charset: str = "") -> str:
    """Decodes HTML or XML in the `charset` that it came with, or else in the one that it declares."""
    refuse_binary(data)
    return _decode_declared(data, charset, is_html=True)


def refuse_binary(data: bytes) -> None:
    """Raises `Unreadable` if the data starts with more control codes than text has.

    chardet's own verdict will not do: it refuses coloured logs, and a note that starts with "BMW".
    """
    head = data[:_SAMPLE_BYTES]
    sample = head.rstrip(b"\0") or head[:1]
    controls = sample.translate(None, _TEXT_BYTES)
    # Compressed data is one tenth controls. Chat logs can be too, but they have no zero bytes.
    tolerated_share = 0.02 if b"\0" in controls else 0.15
    strays = min(len(sample) // 10, 2)  # which a line or two of text may hold, as exports leave them
    has_too_many = len(controls) > max(tolerated_share * len(sample), strays)
    if has_too_many and not is_wide(head):
        raise Unreadable("binary file")


def is_wide(data: bytes) -> bool:
    """Whether it starts as UTF-16 or UTF-32."""
    return _detect(data[:_SAMPLE_BYTES]).startswith(("utf-16", "utf-32"))


def _detect(data: bytes) -> str:
    # The first accent may come at the very end, so chardet is shown everything.
    found = chardet.detect(data, max_bytes=len(data) + 1, prefer_superset=True, compat_names=False)
    return found["encoding"] or "utf-8"


def _decode_declared(data: bytes, charset: str, *, is_html: bool) -> str:
    from bs4.dammit import UnicodeDammit  # slow to import, and plain text never needs it

    label = "windows-1252" if charset.lower() in _LATIN_1_LABELS else charset
    # A page whose declaration can be read as ASCII is not the UTF-16 that it may claim to be.
    excluded = _LATIN_1_LABELS if charset else [*_LATIN_1_LABELS, "utf-16"]
    decoded = UnicodeDammit(data, [label] if label else [], is_html=is_html, exclude_encodings=excluded)
    return _with_line_feeds(decoded.unicode_markup or "")


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
