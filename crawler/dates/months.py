"""The names of the months, in every language that has a stemmer.

They are the Unicode CLDR's, under the Unicode License v3. Babel has them, but needs a fifth of a second to
load them all, so `python -m crawler.dates.months` copies them from there into `months.json`.
"""

import json
import os
import unicodedata
from functools import cache
from typing import NamedTuple

_DATA = os.path.join(os.path.dirname(__file__), "months.json")
_MORE_LOCALES = {"english": ["en_GB"], "german": ["de_AT"], "serbian": ["sr_Latn"], "arabic": ["ar_SY"]}
_CLDR_NAMES = {"Southern Sotho": "sesotho"}


class MonthName(NamedTuple):
    number: int
    languages: set[str]
    is_abbreviation: bool


def month_named(word: str) -> MonthName | None:
    """Looks a word up, whatever its case and accents."""
    return _by_name().get(_plain(word))


def names_of(month: int, language: str) -> list[str]:
    """Returns a month's names and abbreviations, in each grammatical case that dates use."""
    return [name for months in _data().get(language, {}).values() for name in months[month - 1].split()]


@cache
def _data() -> dict[str, dict[str, list[str]]]:
    with open(_DATA, encoding="utf-8") as file:
        data: dict[str, dict[str, list[str]]] = json.load(file)
    return data


@cache
def _by_name() -> dict[str, MonthName]:
    """Where languages disagree on a word, a whole name wins, and then English."""
    found: dict[str, MonthName] = {}
    for width in "wide", "abbreviated":
        for language in sorted(_data(), key=lambda language: language != "english"):
            for number, names in enumerate(_data()[language][width], 1):
                for name in map(_plain, names.split()):
                    known = found.setdefault(name, MonthName(number, set(), width == "abbreviated"))
                    if known.number == number:
                        known.languages.add(language)
    return found


def _plain(word: str) -> str:
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFD", word.casefold()).replace("ı", "i")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _write_data() -> None:
    import babel
    import Stemmer

    english_names = babel.Locale("en").languages.items()
    codes = {_CLDR_NAMES.get(name, name.lower()): code for code, name in english_names}
    lines = []
    for language in sorted(codes.keys() & Stemmer.algorithms()):
        locales = map(babel.Locale.parse, [codes[language], *_MORE_LOCALES.get(language, ())])
        cases = [case for locale in locales for case in locale.months.values()]
        widths: dict[str, list[str]] = {"wide": [], "abbreviated": []}
        for width, months in widths.items():
            for number in range(1, 13):
                names = {case[width][number].lower().rstrip(".") for case in cases}
                if language == "basque" and width == "wide":  # CLDR has this ending in its date patterns.
                    names |= {f"{name}ren" for name in names}
                months.append(" ".join(sorted(name for name in names if " " not in name)))
        lines.append(f'"{language}": {json.dumps(widths, ensure_ascii=False)}')
    with open(_DATA, "w", encoding="utf-8") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    _write_data()
