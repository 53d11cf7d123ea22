"""Decodes bytes, in whatever encoding they were saved. Every line break becomes a line feed."""

from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from contextlib import suppress

import webencodings  # type: ignore[import-untyped]

from crawler.model import Unreadable

_SAMPLE_BYTES = 8192
# All but the control codes that text does not use. Terminal logs and ISO 2022 use bell, shifts and escape.
_TEXT_BYTES = b"\a\b\t\n\v\f\r\x0e\x0f\x1a\x1b" + bytes(range(32, 256))
_ASCII_BYTES = bytes(range(128))
# With fewer bytes beyond ASCII, some rare encoding fits by chance, so only the common ones are considered.
# Thai's is not among them: its words take more bytes, and it would claim any lone Western accent.
_ENOUGH_TO_GUESS = 8
_COMMON_ENCODINGS = (
    "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be "
    "cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 koi8-r "
    "iso8859-1 iso8859-2 iso8859-9 iso8859-15 big5hkscs gb18030 cp932 shift_jis_2004 euc_jis_2004 "
    "cp949 euc_kr iso2022_jp_2 iso2022_jp_ext iso2022_kr"
)
# Mail means these labels literally, and browsers do not.
_LITERAL_LABELS = ("ascii", "us-ascii", "utf-16", "iso-2022-kr", "hz-gb-2312")


def decode_text(data: bytes, charset: str = "") -> str:
    """Decodes text in the `charset` that it came with, or else as UTF-8, or else as chardet finds.

    chardet also reads the declaration at the start of HTML or XML.
    """
    refuse_binary(data)
    return decode_part(data, charset)


def decode_part(data: bytes, charset: str = "") -> str:
    """Decodes a part of a file whose start has already shown it to be text."""
    # Nothing else passes for UTF-8 but UTF-16, UTF-32 and ISO 2022. To ask chardet would cost a seventh of
    # the time that a web page takes to index.
    may_be_utf8 = b"\0" not in data and b"\x1b" not in data
    for label in filter(None, (charset, "utf-8" if may_be_utf8 else "")):
        with suppress(LookupError, ValueError):  # the label is unknown, or wrong for these bytes
            return _with_line_feeds(data.decode(_codec(label)).removeprefix("\ufeff"))
    has_few_clues = len(data.translate(None, _ASCII_BYTES)) < _ENOUGH_TO_GUESS
    encoding = detect_encoding(data, _COMMON_ENCODINGS.split() if has_few_clues else None)
    return _with_line_feeds(data.decode(encoding, "replace"))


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
    """Returns whether the data starts as UTF-16 or UTF-32."""
    head = data[:_SAMPLE_BYTES]
    has_sign = b"\0" in head or head.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
    return has_sign and detect_encoding(head).startswith(("utf-16", "utf-32"))


def detect_encoding(data: bytes, candidates: list[str] | None = None) -> str:
    """Returns the likeliest of the candidate encodings, or of all that chardet knows."""
    import chardet  # which loads its models

    found = chardet.detect(
        data,
        max_bytes=len(data) + 1,  # the first accent may come at the very end
        include_encodings=candidates,
        prefer_superset=False,  # which would read Latin-2 as Windows-1250, and garble ś and ź
        compat_names=False,
    )
    return _codec(found["encoding"] or "utf-8")


def _codec(label: str) -> str:
    """Returns Python's name for a label, by the WHATWG Encoding Standard: Latin-1 means Windows-1252."""
    encoding = label.lower() not in _LITERAL_LABELS and webencodings.lookup(label)
    return str(encoding.codec_info.name) if encoding else label


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
