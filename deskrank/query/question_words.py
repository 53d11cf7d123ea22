"""The words by which a question asks for a value. `config/questions.toml` lists them for each language."""

import re
from collections.abc import Sequence
from functools import cache

from crawler.patterns import lazy_pattern
from deskrank.analysis.words import fold
from deskrank.paths import CONFIG
from deskrank.settings import read_toml

_PUNCTUATION = lazy_pattern(r"[\s?¿؟!¡,.;:'’\"-]+")


def asking_words(question: str, languages: Sequence[str]) -> set[str]:
    """Finds the words that only ask, such as "many" in "how many". They say nothing of the subject."""
    text, known = plain(question), tuple(sorted({"english", *languages}))
    phrases = (word_list(known, name).search(text) for name in ("how_many", "how_much"))
    return {word for phrase in phrases if phrase for word in phrase[0].split()}


def plain(text: str) -> str:
    """Folds a text, and parts its words by single spaces."""
    return " ".join(map(fold, _PUNCTUATION.split(text))).strip()


@cache
def word_list(languages: tuple[str, ...], name: str) -> re.Pattern[str]:
    """Returns a pattern for one list of words, in these languages, as written and as folded."""
    lists = (_vocabulary().get(language, {}).get(name, "") for language in languages)
    entries = {form for each in lists for entry in each.split(", ") for form in (entry, plain(entry))}
    choices = "|".join(sorted(filter(None, entries), key=len, reverse=True)).replace("*", r"\w*")
    return re.compile(rf"(?<!\w)(?:{choices})(?!\w)", re.IGNORECASE)


@cache
def _vocabulary() -> dict[str, dict[str, str]]:
    return read_toml(CONFIG / "questions.toml")
