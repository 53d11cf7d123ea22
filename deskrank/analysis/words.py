"""What a word or an amount is, what its parts are, and when two spellings are the same."""

import re
import unicodedata

from crawler.patterns import lazy_pattern

# Python's \w leaves out combining marks, which would cut Hindi or pointed Hebrew words apart.
_MARKS = "\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u064b-\u065f\u0670\u0900-\u0963\u0966-\u0dff"
# Scripts that do not space their words, and Korean, which joins endings on. Each character is a part.
_UNSPACED = (
    "\u0e01-\u0eff\u1000-\u109f\u1780-\u17d3\u3005\u3041-\u309a\u309d-\u30fa\u30fc-\u30ff\u3400-\u9fff\uac00-\ud7a3"
    "\u2e80-\u2fd5\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003134f"
)
_SUPERSCRIPTS = "¹²³⁰⁴-⁹"  # a footnote's number is no part of the word before it
_WORD = r"{letter}+(?:(?:_+|[.@&-]){letter}+)*(?:\+\+(?![^\W\d_])|#(?![^\W_]))?"
_ASCII_WORD = lazy_pattern(_WORD.format(letter="[A-Za-z0-9]"))
# A part ends at a joiner or a hump: parse|Http, HTTP|Header and base64|Encode, but not URLs, OAuth or 3D.
_PART = lazy_pattern(
    r"[^_.@&-](?>(?:[^A-Z_.@&-]+|(?<![a-z])(?!(?<=[A-Z]{2}|[^.@][0-9])[A-Z][a-z]{2})[A-Z])*)"
)
_LETTER = rf"(?:[^\W_{_UNSPACED}{_SUPERSCRIPTS}]|[{_MARKS}])"
_UNICODE_WORD = lazy_pattern(f"[{_UNSPACED}]+|[{_SUPERSCRIPTS}]+|" + _WORD.format(letter=_LETTER))
_UNSPACED_LETTER = lazy_pattern(f"[{_UNSPACED}]")
# Most English has nothing beyond ASCII but these spaces, quotes and dashes, and needs no larger pattern.
_BEYOND_PUNCTUATION = lazy_pattern("[^\0-\xa9\xab-\xb1\xb6\xb7\xbb\u2010-\u2027]")
DIGIT = lazy_pattern("[0-9]")
_CURRENCY = "eur|usd|gbp|chf|cad|aud|nzd|jpy|cny|inr|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|sgd|hkd|aed|rs|kr"
# A part also ends inside a quantity: 500|mg and EUR|49, but not 3D, 19th, B12 or a hash.
_QUANTITY = lazy_pattern(
    rf"(?<![^_.@&-])(?:[0-9]+(?=(?!st|nd|rd|th)(?:[a-zµμ]{{2,4}}|(?<=[0-9]{{2}})[a-z])(?![^_.@&-]))"
    rf"|(?:{_CURRENCY})(?=[0-9]+(?![^_.@&-])))",
    re.IGNORECASE,
)
_ACCENTS = lazy_pattern("[\u0300-\u036f\u0591-\u05bd\u0640\u064b-\u065f\u0670\u093c]")
_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "ʼ": ""}
    # Persian's kaf and yeh, and the letters that Arabic writers put for one another.
    | {"\u06a9": "\u0643", "\u06cc": "\u064a", "\u0649": "\u064a", "\u0629": "\u0647", "\u0671": "\u0627"}
    # The digits of Arabic, Persian and Hindi.
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)}
    # The radicals that PDFs have for characters of the same look, and that NFKC leaves alone.
    | dict(
        zip(
            "⺠⻄⻅⻆⻉⻋⻓⻔⻘⻚⻛⻜⻝⻢⻣⻤⻥⻦⻩⻬⻮⻰",
            "民西见角贝车长门青页风飞食马骨鬼鱼鸟黄齐齿龙",
            strict=True,
        )
    )
)
# A flag, or one picture. A skin tone is left out, so that it makes no difference.
# It can be sought, but is no word of a phrase or a title.
EMOJI = lazy_pattern(
    "[\U0001f1e6-\U0001f1ff]{2}|[\u231a\u231b\u23e9-\u23fa\u2600-\u2775\u2794-\u27bf\u2b05-\u2b07\u2b50\u2b55"
    "\U0001f191-\U0001f19a\U0001f300-\U0001f3fa\U0001f400-\U0001faff]"
)

_THOUSANDS, _POINT = "[.,'’٬]", "[.,٫]"
# Groups of two are India's: 12,34,567.
_GROUPED = rf"(?P<grouped>(?!0)\d{{1,3}}(?:{_THOUSANDS}\d{{2,3}}){{0,5}}{_THOUSANDS}\d{{3}})"
AMOUNT = (
    rf"(?<![\w.,])(?:{_GROUPED}(?:{_POINT}(?P<cents>\d\d?))?"
    rf"|(?P<whole>\d{{1,18}}){_POINT}(?P<fraction>\d{{1,3}}))(?!\w|[.,@&-]\w)"
)
_AMOUNT = lazy_pattern(AMOUNT)


def pattern_for(text: str) -> re.Pattern[str]:
    """Returns the pattern of the text's words, which takes compounds such as `INV-2024-001` whole."""
    return _ASCII_WORD if text.isascii() or not _BEYOND_PUNCTUATION.search(text) else _UNICODE_WORD


def words_of(text: str) -> list[str]:
    return pattern_for(text).findall(text)


def is_unspaced(word: str) -> bool:
    return word >= "\u0e01" and bool(_UNSPACED_LETTER.match(word))


def parts_of(word: str) -> list[str]:
    if is_unspaced(word):
        return list(unicodedata.normalize("NFKC", word))
    parts = _PART.findall(word)
    if not DIGIT.search(word):
        return parts
    return _PART.findall(_QUANTITY.sub(lambda found: found[0] + "-", "-".join(parts)))


def unsplit_forms_of(word: str) -> list[str]:
    """Returns the names that a word strings together: `os.get_cwd` contains `os` and `get_cwd`."""
    return [] if is_unspaced(word) else word.replace("@", ".").split(".")


def fold(word: str) -> str:
    """Returns the word without case, accents or presentation forms."""
    if word.isascii():
        return word.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", word).casefold())
    return unicodedata.normalize("NFC", bare).translate(_LETTERS).replace(" ", "")


def is_amount(word: str) -> bool:
    """Returns whether the word is a number with separators in it, such as 7,45 or 1.234,56."""
    return bool(_AMOUNT.fullmatch(word))


def is_grouped_number(run: str) -> bool:
    """Returns whether these terms, with spaces between them, are several groups of digits."""
    return " " in run and run.replace(" ", "").isdecimal()


def amount_spellings(word: str) -> list[str]:
    """Returns the terms of a number with and without thousands separators and cents that are zero."""
    word = fold(word)
    if found := _AMOUNT.fullmatch(word):
        whole = re.sub(r"\D", "", found["grouped"] or found["whole"])
        fraction = found["cents"] or found["fraction"] or ""
    else:
        whole, fraction = word, ""
    if not re.fullmatch("[1-9][0-9]{0,17}", whole):
        return []
    wholes = dict.fromkeys([whole, f"{int(whole):,}".replace(",", " ")])
    endings = [fraction, ""] if fraction == "00" else [fraction]
    return [f"{digits} {ending}".strip() for digits in wholes for ending in endings]
