"""Terms that lead from a spelling that people type to the term that a text has.

An alias lies among an object's forms, as a mark, the spelling, `=` and the term. So one look-up by prefix
gives a typed word's other spellings, and only those that the index holds.
"""

import re
from enum import StrEnum

_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_NOT_ALPHANUMERIC = re.compile(r"[\W_]")
_BETWEEN_TERMS = "'"

# Words that an apostrophe or a typographer's hyphen joins. Without theirs, we'll and I'd are other words.
JOINED_WORDS = re.compile(r"(?<![^\W\d_])[^\W\d_]++(?:['’‘´‐‑](?!(?i:s|d|ll|re)\b)[^\W\d_]++)+")
NUMBERED_CODE = re.compile(r"[a-z]{1,5}0*([1-9][0-9]{3,})")  # an order number, such as inv0004817


class Alias(StrEnum):
    UNACCENTED = "="  # from a word without its accents to its stem, where the stemmer needs them
    VARIANT = "~"  # from the stem of another spelling: wifi to wi-fi, schroeder to schröder

    def start(self, spelling: str) -> str:
        """Returns how all the aliases of a spelling start."""
        return f"{self}{spelling}="

    def term(self, spelling: str, stems: str) -> str:
        """Returns the alias, followed by a space. `stems` is one term, or several with spaces between."""
        return self.start(spelling) + _BETWEEN_TERMS.join(stems.split()) + " "


def target_of(alias: str) -> str:
    """Returns the term that an alias leads to, or several with spaces between."""
    return alias.rpartition("=")[2].replace(_BETWEEN_TERMS, " ")


def spelt_out(word: str) -> str:
    """Returns a composed word in lower case, as it is typed on a keyboard without umlauts."""
    return word.translate(_SPELT_OUT)


def closed_up(word: str) -> str:
    """Returns the word without its hyphens and apostrophes, in lower case."""
    return _NOT_ALPHANUMERIC.sub("", word.lower())
