"""Synonyms from WordNet's index files, where they are installed."""

import os
from functools import cache

_PARTS_OF_SPEECH = ("adj", "verb", "noun")  # a later one wins


@cache
def senses(folder: str) -> dict[str, str]:
    """For each word, a name for its commonest sense, which its synonyms share. Empty without WordNet."""
    found: dict[str, str] = {}
    for part in _PARTS_OF_SPEECH:
        try:
            with open(os.path.join(os.path.expanduser(folder), f"index.{part}"), encoding="utf-8") as lines:
                # A line is: word, part, number of senses, …, and last the senses, the commonest first.
                entries = (line.split() for line in lines if not line.startswith(" "))
                found |= {
                    entry[0]: f"{part}:{entry[-int(entry[2])]}" for entry in entries if "_" not in entry[0]
                }
        except (OSError, ValueError, IndexError):
            continue
    return found
