"""Hashes a title, so that mentions of it can be found by hashing runs of words."""

import struct

LONGEST = 12  # words
MULTIPLIER = 0x9E3779B97F4A7C15
LEAD_BITS = 22
SENTENCE_END = bytes(4)  # the code that stands between two sentences
CLAUSE_BREAK = (2).to_bytes(4, "little")  # and that for any other punctuation which parts two words
_MASK = (1 << 64) - 1


def title_code(word_codes: bytes) -> tuple[int, int, int] | None:
    """Returns the hash of all the words, a short hash of the first two, and how many there are.

    Each word's code is four bytes, whose lowest bit is its case. That bit is left out, so hashes are even.
    """
    count = len(word_codes) // 4
    if not 0 < count <= LONGEST:
        return None
    code = lead = 0
    for position, word in enumerate(struct.unpack(f"<{count}I", word_codes)):
        code = ((code + (word & ~1)) * MULTIPLIER) & _MASK
        if position < 2:
            lead = code >> (64 - LEAD_BITS)
    return code, lead, count
