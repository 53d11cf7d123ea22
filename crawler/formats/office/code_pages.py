"""Maps the numbers by which Windows programs name encodings to Python's codecs."""

import codecs
from functools import lru_cache

# Python knows the others as "cp" and their number.
_CODECS = {
    10000: "mac-roman", 10001: "shift-jis", 10002: "big5", 10003: "euc-kr", 10006: "mac-greek",
    10007: "mac-cyrillic", 10008: "gbk", 10029: "mac-latin2", 10081: "mac-turkish", 20866: "koi8-r",
    21866: "koi8-u", 28591: "cp1252", 50220: "iso2022-jp", 50221: "iso2022-jp-ext", 50225: "iso2022-kr",
    51932: "euc-jp", 51949: "cp949", 54936: "gb18030", 65000: "utf-7",
} | {28590 + part: f"iso8859-{part}" for part in (*range(2, 10), 13, 15)}  # fmt: skip


@lru_cache(maxsize=100)
def codec_of(code_page: int) -> str:
    """Returns Python's name for a code page, or an empty string if it has none."""
    try:
        return codecs.lookup(_CODECS.get(code_page, f"cp{code_page}")).name
    except LookupError:
        return ""
