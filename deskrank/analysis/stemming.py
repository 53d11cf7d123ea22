"""The Snowball stemmers, and which of them a word's script calls for."""

import threading
from collections.abc import Callable
from functools import cache

import Stemmer

_SCRIPTS = {"greek": ("\u0370", "\u03ff"), "russian": ("\u0400", "\u04ff"), "arabic": ("\u0620", "\u06ff")}
_IN_SAME_SCRIPT = {("serbian", "russian"), ("persian", "arabic")}


@cache
def stemmer_for(language: str) -> Callable[[str], str]:
    """Returns a stemmer that threads may share, which a PyStemmer object is not."""
    stem_word, lock = Stemmer.Stemmer(language, maxCacheSize=0).stemWord, threading.Lock()

    def stem(word: str) -> str:
        with lock:
            return str(stem_word(word))

    return stem


def has_own_script(language: str) -> bool:
    return language in _SCRIPTS


def language_of_word(folded: str, language: str) -> str:
    """Returns the text's language, or another whose script the word has, as Russian in an English note."""
    for other, (first, last) in _SCRIPTS.items():
        if first <= folded[:1] <= last:
            return language if (language, other) in _IN_SAME_SCRIPT else other
    return "english" if has_own_script(language) else language
