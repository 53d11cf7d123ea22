"""The ways in which people write one word or number differently.

Each function takes a spelling to a plainer one. Indexing keeps an alias from the plain spelling to the
written one, and a query seeks both. So one rule serves in both directions.
"""

import re

from crawler.patterns import lazy_pattern

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_NOT_ALPHANUMERIC = lazy_pattern(r"[\W_]")

# British letters, what must stand around them, and the American ones. The contexts spare tour and prise.
_BRITISH = {
    "our": (r"[aeiou][^aeiou]{1,2}our(?:s|ed|ing|abl[ey]|ites?|ful|less|hoods?|al|y)?$", "or"),
    "is": (r"..[^aeiouw](?<!ert)is(?:e[sd]?|ers?|ing|able|ations?|ational)$", "iz"),
    "lys": (r"..lys(?:e[sd]?|ers?|ing)$", "lyz"),
    "tre": (r"..tres?$", "ter"),
    "bre": (r"[ai]bres?$", "ber"),
    "ence": (r"(?:def|off|lic|pret)ence", "ense"),
    "logue": (r"..logues?$", "log"),
    "ae": (r"(?:^an|[hkp]|gyn|arch)ae[dmnocs].", "e"),
    "oe": (r"^f?oe[st].|rrhoe", "e"),
    "ould": (r"^s?mould", "old"),
    "grey": ("^grey", "gray"),
    "mme": ("grammes?$", "m"),
    "inium": ("^aluminium", "inum"),
    "ellery": ("^jewellery", "elry"),
    "scep": ("^sceptic", "skep"),
    "pyj": ("^pyjama", "paj"),
}
_BRITISH_LETTERS = lazy_pattern("|".join(_BRITISH))

_NUMBERED_NAME = lazy_pattern(r"([a-z]{3,})[0-9]{1,4}")  # a model or a version, such as iphone13
_NUMBERED_CODE = lazy_pattern(r"[a-z]{1,5}0*([1-9][0-9]{3,})")  # an order number, such as inv0004817
# No country's code starts another's, and those that are not listed have three digits (ITU-T E.164).
_COUNTRY = r"[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|[2-9][0-9]{2}"
_INTERNATIONAL = lazy_pattern(rf"(?:\+|00)?(?=[0-9]{{11,15}}$)(?>{_COUNTRY})0?([0-9]+)")


def plain_spellings(word: str) -> list[str]:
    """Returns a composed word in lower case with its umlauts spelt out, or as Americans spell it."""
    if not word.isascii():
        return [spelt] if (spelt := word.translate(_UMLAUTS)) != word else []
    spellings = []
    for british in _BRITISH_LETTERS.findall(word):
        context, american = _BRITISH[british]
        if re.search(context, word):
            spellings.append(american.join(word.rsplit(british, 1)))
    return spellings


def short_names(word: str) -> list[str]:
    """Returns the name or the number by which people also know a word that ends in digits."""
    return [found[1] for pattern in (_NUMBERED_NAME, _NUMBERED_CODE) if (found := pattern.fullmatch(word))]


def national_number(digits: str) -> str:
    """Returns a phone number without its country's code, or nothing if it cannot have one."""
    return found[1] if (found := _INTERNATIONAL.fullmatch(digits)) else ""


def closed_up(word: str) -> str:
    """Returns the word without its hyphens and apostrophes, in lower case."""
    return _NOT_ALPHANUMERIC.sub("", word.lower())
