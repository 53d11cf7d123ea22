"""Every word that an index holds, to be searched by its end or its middle."""

from itertools import islice

import numpy as np

from deskrank.analysis.analyzer import MARKS
from deskrank.analysis.wildcards import fitting
from deskrank.index.snapshot import Snapshot

MAX_FITTING = 10_000  # words that one pattern stands for
_NAME = "vocabulary"


def forms_fitting(snapshot: Snapshot, pattern: str) -> list[str]:
    """Returns the indexed forms that fit a pattern, the commonest first."""
    vocabulary = snapshot.remember(_NAME, lambda: _vocabulary(snapshot))
    return list(islice(fitting(vocabulary, pattern), MAX_FITTING))


def _vocabulary(snapshot: Snapshot) -> str:
    """Returns all forms between spaces. They are stored on first use, since the engine lists them slowly."""
    if stored := snapshot.derived(_NAME):
        return stored["forms"].tobytes().decode()
    forms = (form for form, _ in snapshot.text.words("forms", "") if not form.startswith(MARKS))
    vocabulary = f" {' '.join(forms)} "
    snapshot.keep_derived(_NAME, {"forms": np.frombuffer(vocabulary.encode(), np.uint8)})
    return vocabulary
