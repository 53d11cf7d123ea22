"""Words that fit a pattern, in which `*` stands for any letters."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from deskrank.analysis.analyzer import MARKS


def fits(form: str, pattern: str) -> bool:
    """Returns whether a form fits a pattern. A pattern has no operator of `fnmatch` but the star."""
    return not form.startswith(MARKS) and fnmatchcase(form, pattern)


def fitting(forms: str, pattern: str) -> Iterator[str]:
    """Yields the forms that fit, in their order. `forms` has a space on both sides of each."""
    piece, end = max(pattern.split("*"), key=len), 0
    while piece and (at := forms.find(piece, end)) >= 0:
        end = forms.index(" ", at)
        if fits(form := forms[forms.rindex(" ", 0, at) + 1 : end], pattern):
            yield form
