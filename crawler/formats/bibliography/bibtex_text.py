"""Converts the TeX in a BibTeX value to plain text.

pylatexenc is asked about one command at a time and its answers are kept, which is far faster than
parsing each value. It also spares the bare % and & that exported abstracts are full of.
"""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from crawler.patterns import lazy_pattern

_ACCENT = r"""\\(?:[`'^"~=.]|[uvHcdbrk](?![A-Za-z]))\s*(?:\{+(?:\\[ij]\s*|\w)\}+|\\[ij]\b\s?|\w)"""
_TOKEN = lazy_pattern(
    rf"(?P<accent>{_ACCENT})"
    r"|\\url\{(?P<url>[^{}]*)\}"
    r"|\\(?:href|[hv]space\*?|noopsort|label)\{[^{}]*\}"
    r"|\\(?P<word>[A-Za-z]+)(?P<space>\s*)(?=(?P<argument>\{[^}])?)"
    r"|\\(?P<symbol>.)"
    r"|\$(?P<math>[^$]*[^$\s])\$(?!\d)"
    r"|---?|``|''|[{}~]",
    re.DOTALL,
)
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": " "}
_SPACING = dict.fromkeys("\\,;:", " ") | dict.fromkeys("-/!@()[]", "")
_SIZES = {"Large", "LARGE", "Huge", "Big", "Bigg"}


def plain(tex: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_TOKEN.sub(_replace, tex).split()))


def _replace(token: re.Match[str]) -> str:
    if token.lastgroup is None:
        return _LIGATURES.get(token[0], "")
    if token["accent"]:
        return _accented(token["accent"])
    if token["math"]:
        return _TOKEN.sub(_replace, token["math"])
    if symbol := token["symbol"]:
        return _SPACING.get(symbol, symbol)
    return _word(token) if token["word"] else token["url"]


def _word(token: re.Match[str]) -> str:
    name = token["word"]
    if text := _symbol(name):
        # The space after \ss or \o only ends the command, inside a word.
        return text if len(name) <= 2 and text.isalpha() else text + token["space"]
    is_logo = not name.islower() and not token["argument"] and name not in _SIZES  # such as \LaTeX
    return name + token["space"] if is_logo else ""


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text  # slow to import, and often not needed

    return LatexNodes2Text()


@lru_cache(maxsize=4096)
def _accented(tex: str) -> str:
    return str(_converter().latex_to_text(tex))


@lru_cache(maxsize=4096)
def _symbol(name: str) -> str:
    text = getattr(_converter().latex_context.get_macro_spec(name), "simplify_repl", None)
    is_template = not isinstance(text, str) or re.search(r"%[s(]|<\w+\.?>", text)
    return "" if is_template else str(text)
