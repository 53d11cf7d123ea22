"""Mends the characters of fonts that do not say which letters they draw."""

import re
import unicodedata

from crawler.patterns import lazy_pattern

# TeX's bitmap fonts give only their own codes. These are the ligatures of the encodings OT1 and T1.
_LIGATURES = dict(
    zip("\x0b\x0c\r\x0e\x0f\x1b\x1c\x1d\x1e\x1f", ("ff", "fi", "fl", "ffi", "ffl") * 2, strict=True)
)
_T1_PUNCTUATION = dict(zip("\x10\x11\x15\x16", "“”–—", strict=True))
_COPYRIGHT_SIGN = lazy_pattern(r"\r ?c\b|\bc ?\r(?![a-z])")  # a circle drawn over a letter
_CONTROL = lazy_pattern(r"[\0-\x08\x0b-\x1f]")
# Older TeX fonts draw an accent as a character of its own, before its letter.
_ACCENTS = dict(
    zip("´`¨ˆ˜ˇ˘˚˝¸", "\u0301\u0300\u0308\u0302\u0303\u030c\u0306\u030a\u030b\u0327", strict=True)
)
_LOOSE_ACCENT = lazy_pattern(r"([¨ˆ˜ˇ˘˚˝¸]|´(?![st]\b)|`(?<=\w`)(?=[aeiouı]))([A-Za-zı])")


def mended(text: str) -> str:
    if not text.isprintable():
        # PDFium may give a character beyond the basic plane as two halves.
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        text = _COPYRIGHT_SIGN.sub("©", text)
        text = _CONTROL.sub(_spelled_out, text)
    if not text.isascii() or "`" in text:
        text = _LOOSE_ACCENT.sub(_accented, text)
    return text


def _spelled_out(code: re.Match[str]) -> str:
    """Spells out a TeX ligature only inside a word, since other fonts use its code for a symbol."""
    before, after = code.string[code.start() - 1 : code.start()], code.string[code.end() : code.end() + 1]
    letters = _LIGATURES.get(code[0], "")
    if letters and (after.islower() or (before.isalpha() and letters in ("ff", "fi"))):
        return letters
    return _T1_PUNCTUATION.get(code[0], " ")


def _accented(pair: re.Match[str]) -> str:
    return unicodedata.normalize("NFC", pair[2].replace("ı", "i") + _ACCENTS[pair[1]])
