"""Words that fit a pattern, in which `*` stands for any letters."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from deskrank.analysis.analyzer import MARKS


def fits(form: str, pattern: str) -> bool:
    """A pattern holds only stars and the characters of words, so `fnmatch` sees no other operator."""
    return not form.startswith(MARKS) and fnmatchcase(form, pattern)


def fitting(forms: str, pattern: str) -> Iterator[str]:
    """The forms that fit, in their order. `forms` has a space on both sides of each."""
    piece, end = max(pattern.split("*"), key=len), 0
    while piece and (at := forms.find(piece, end)) >= 0:
        end = forms.index(" ", at)
        if fits(form := forms[forms.rindex(" ", 0, at) + 1 : end], pattern):
            yield form
