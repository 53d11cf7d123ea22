"""Bytes to text, in whatever encoding they were saved. Every line break becomes a line feed."""

import codecs
import re

from crawler.charsets import codec_named, declared_in_markup, guess_codec
from crawler.model import Unreadable

_SAMPLE_BYTES = 8192
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# All but the control codes that text does not use. Terminal logs use bell, backspace and escape.
_TEXT_BYTES = b"\a\b\t\n\v\f\r\x1a\x1b" + bytes(range(32, 256))
_ISO_2022_JP = re.compile(r"\x1b\$[@B]")


def decode_text(data: bytes, charset: str = "") -> str:
    """A byte order mark or valid UTF-8 outranks the declared `charset`, which outranks a guess."""
    text = _as_unicode(data)
    return _with_line_feeds(_as_legacy(data, codec_named(charset)) if text is None else text)


def decode_html(data: bytes, charset: str = "") -> str:
    """Like `decode_text`, but also heeds an XML declaration, or a <meta> anywhere in the page."""
    text = _as_unicode(data)
    if text is None:
        text = _as_legacy(data, codec_named(charset) or declared_in_markup(data))
    return _with_line_feeds(text)


def is_binary(data: bytes) -> bool:
    """Judges by the start of the data, so the head of a file will do."""
    return _wide_codec(data) is None and _is_full_of_controls(data)


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _as_unicode(data: bytes) -> str | None:
    if codec := _wide_codec(data):
        return data.decode(codec, "replace")
    if _is_full_of_controls(data):
        raise Unreadable("binary file")
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return _as_damaged_utf8(data)
    # This encoding has seven bits, so it passes for UTF-8.
    if "\x1b" in text and text.isascii() and _ISO_2022_JP.search(text):
        return data.decode("iso2022_jp_ext", "replace")
    return text


def _as_legacy(data: bytes, codec: str | None) -> str:
    return data.decode(codec or guess_codec(data), "replace")


def _as_damaged_utf8(data: bytes) -> str | None:
    """UTF-8 that was cut short, or that another program appended Western text to."""
    text = data.decode("utf-8-sig", "surrogateescape")
    sound_text = data.decode("utf-8", "ignore")
    stray_bytes = len(data) - len(sound_text.encode())
    sound_characters = len(sound_text) - len(sound_text.encode("ascii", "ignore"))
    if sound_characters < stray_bytes and not data.startswith(codecs.BOM_UTF8):
        return None
    return re.sub(
        "[\udc80-\udcff]+",
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"),
        text,
    )


def _is_full_of_controls(data: bytes) -> bool:
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0") or data[:1]
    controls = sample.translate(None, _TEXT_BYTES)
    # Compressed data is one tenth controls. Chat logs can be too, but they have no zero bytes.
    tolerated_share = 0.02 if b"\0" in controls else 0.15
    strays = min(len(sample) // 10, 2)  # which a line or two of text may hold, as exports leave them
    return len(controls) > max(tolerated_share * len(sample), strays)


def _wide_codec(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by where the zero bytes of its ASCII characters fall."""
    for mark, codec in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return codec
    sample = data[:_SAMPLE_BYTES]
    if b"\0" not in sample:
        return None
    order = "le" if sample[1::2].count(0) > sample[::2].count(0) else "be"
    candidates = "utf-32-le", "utf-32-be", f"utf-16-{order}"
    return next((codec for codec in candidates if _reads_as_text(sample, codec)), None)


def _reads_as_text(sample: bytes, codec: str) -> bool:
    try:
        text = codecs.getincrementaldecoder(codec)().decode(sample)
    except UnicodeDecodeError:
        return False
    unprintable = sum(not character.isprintable() for character in "".join(text.split()))
    # Any two bytes of narrow text make an ideograph, but never a line break or a space.
    is_plausible = text.isascii() or "\n" in text or " " in text
    return is_plausible and unprintable < 0.02 * len(text)
