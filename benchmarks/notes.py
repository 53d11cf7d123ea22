"""Generated folders of notes: Zipf words, power-law links and mixed sizes."""

from functools import cache
from pathlib import Path

import numpy as np

from deskrank.arrays import IntArray

_VOCABULARY = 500_000
_NOTES_PER_FOLDER = 1000
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprtvz" for vowel in "aiou"]


@cache
def vocabulary() -> list[str]:
    """The commonest first, and so the shortest. None is a stop word, so all must be searched."""
    words = []
    for number in range(len(_SYLLABLES), _VOCABULARY + len(_SYLLABLES)):
        word = ""
        while number:
            number, digit = divmod(number, len(_SYLLABLES))
            word += _SYLLABLES[digit]
        words.append(word)
    return words


def zipf_ranks(rng: np.random.Generator, count: int, among: int = _VOCABULARY) -> IntArray:
    """A rank's chance is in inverse proportion to it."""
    return np.exp(rng.random(count) * np.log(among)).astype(int) - 1


def zipf_words(rng: np.random.Generator, count: int) -> list[str]:
    return list(map(vocabulary().__getitem__, zipf_ranks(rng, count).tolist()))


def note_path(folder: Path, number: int) -> Path:
    return folder / f"part{number // _NOTES_PER_FOLDER}" / f"note{number}.md"


def write_notes(folder: Path, count: int, seed: int) -> None:
    """A median of 60 words and a long tail, with three links on average and a tag on one note in four."""
    rng = np.random.default_rng(seed)
    popular = rng.permutation(count)
    for number, size in enumerate(rng.lognormal(np.log(60), 0.8, count).astype(int).tolist()):
        words = zipf_words(rng, size + 8)
        targets = popular[zipf_ranks(rng, int(rng.poisson(3)), count)]
        links = " ".join(f"See [[note{target}]]." for target in targets.tolist())
        tag = f" #{words[0]}" * (number % 4 == 0)
        body = "\n\n".join(
            " ".join(words[at : at + 40]).capitalize() + "." for at in range(4, len(words), 40)
        )
        path = note_path(folder, number)
        if number % _NOTES_PER_FOLDER == 0:
            path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"# {' '.join(words[:4]).title()}\n\n{body} {links}{tag}\n")
