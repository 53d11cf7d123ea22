"""What would fail on a Python that is supported, but that the tests may not be running on."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
# A group is written out, or put in by its name.
POSSESSIVE_GROUP = re.compile(r"(?:(?<!\\)\)|\{_?[A-Z_]+\})(?:[*+?]|\{[\d,]+\})\+")


def test_no_pattern_repeats_a_group_possessively():
    """Before 3.11.5, as on Debian 12, `(?:…)*+` can match wrongly or for ever. Write `(?>(?:…)*)`."""
    found = [
        f"{path.relative_to(ROOT)}:{number}"
        for package in ("crawler", "deskrank")
        for path in (ROOT / package).rglob("*.py")
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if POSSESSIVE_GROUP.search(line)
    ]
    assert found == []
