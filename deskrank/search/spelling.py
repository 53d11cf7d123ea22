"""The indexed words that a typed word may have been meant for."""

from string import ascii_lowercase

from deskrank.index.snapshot import Snapshot
from deskrank.text.words import fold

_MOST = 20


def near_words(snapshot: Snapshot, word: str) -> list[str]:
    """Within one edit, or two for a long word. The nearest and then the commonest come first."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    word = fold(word)
    if len(word) < 3:
        return []
    # All words with the right first letter, and those that differ in it alone.
    starts = [word[0], word[1:3], word[1] + word[0]]
    starts += [letter + rest for letter in ascii_lowercase for rest in (word[:2], word[1:3])]
    known = {found: count for start in starts for found, count in snapshot.text.words("forms", start)}
    edits = 1 if len(word) < 6 else 2
    near = process.extract(word, list(known), scorer=OSA.distance, score_cutoff=edits, limit=None)
    return [found for found, *_ in sorted(near, key=lambda near: (near[1], -known[near[0]]))][:_MOST]
