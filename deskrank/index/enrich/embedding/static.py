"""Static vectors: a text's is a weighted sum of fixed vectors for its tokens, so the model need not run.

The table of those is made from the model itself, as Model2Vec does. It holds nothing of the user's text, and
is kept in the cache for all indexes.
"""

import os
import zipfile
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

import numpy as np
import platformdirs

from deskrank.arrays import FloatArray, IntArray
from deskrank.errors import ModelUnavailable
from deskrank.index.enrich.embedding.encoder import Model, Tokenizer, encoder_of, tokenizer_of
from deskrank.index.enrich.embedding.vectors import unit
from deskrank.platform import worker_count
from deskrank.reports import Progress

STATIC_VERSION = 1  # Raise it with any change to the vectors.
_TOKENS_AT_ONCE = 256
_COMMON = 0.01  # the share of the vocabulary that is so common as to weigh under a half
_MOST_TOKENS_PER_WORD = 1.9  # English has about 1.2 with an English model, and German or Polish over 2.


class StaticEncoder:
    def __init__(self, table: Path, tokenizer: Tokenizer) -> None:
        with np.load(table) as stored:
            self._vectors: IntArray = stored["vectors"]
            self._weights: FloatArray = stored["weights"]
        self._tokenizer = tokenizer

    def weights(self, text: str) -> FloatArray:
        """Returns how much each of the text's tokens tells. A common word tells little."""
        return self._weights[self._tokenizer.ids(text)]

    def vector(self, text: str, *, only_if_known: bool = False) -> FloatArray:
        """Returns a vector of length 1, or zeros for a text with no words.

        With `only_if_known`, so does a text whose words the tokenizer must cut up, as it does foreign ones.
        """
        counts = Counter(self._tokenizer.ids(text))
        ids, repeats = np.fromiter(counts, np.intp), np.fromiter(counts.values(), np.float32)
        weights = self._weights[ids]
        if only_if_known and repeats @ (weights > 0) > _MOST_TOKENS_PER_WORD * (text.count(" ") + 2):
            weights[:] = 0
        return unit((weights * np.sqrt(repeats)) @ self._vectors[ids].astype(np.float32))


def static_encoder_of(model: Model, progress: Callable[[Progress], None] = lambda _: None) -> StaticEncoder:
    """Loads the model's table once in a process. One that is missing or damaged is made first."""
    name = sha256(f"{model.digest} {model.settings.pooling} {STATIC_VERSION}".encode()).hexdigest()[:16]
    path = platformdirs.user_cache_path("deskrank") / f"tokens-{name}.npz"
    tokenizer = tokenizer_of(model.digest, model.tokenizer)
    try:
        return _loaded(path, tokenizer)
    except (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile):
        _make_table(model, path, progress)
        return _loaded(path, tokenizer)


_loaded = lru_cache(maxsize=1)(StaticEncoder)


def _make_table(model: Model, path: Path, progress: Callable[[Progress], None]) -> None:
    from concurrent.futures import ThreadPoolExecutor

    encoder = encoder_of(model)
    weights = _weights(encoder.tokenizer.vocabulary())
    words = np.flatnonzero(weights)
    batches = np.array_split(words, 1 + len(words) // _TOKENS_AT_ONCE)
    vectors = np.zeros((len(weights), len(encoder.encode("").vector)), np.float16)
    with ThreadPoolExecutor(worker_count(0)) as pool:
        for batch, found in zip(batches, pool.map(encoder.of_single_tokens, batches), strict=True):
            vectors[batch] = found
            progress(Progress(stage="preparing", done=int(batch[-1]), total=int(words[-1])))
    mean = vectors.sum(axis=0, dtype=np.float32) / len(words)
    quantized = np.zeros(vectors.shape, np.int8)
    for batch in batches:  # Few dimensions of a vector of length 1 exceed a quarter.
        quantized[batch] = np.rint(unit(vectors[batch] - mean) * 512).clip(-127, 127)
    draft = path.with_suffix(f".{os.urandom(4).hex()}.npz")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(draft, vectors=quantized, weights=weights)
        draft.replace(path)
    except OSError as error:
        raise ModelUnavailable(
            f"cannot save the model's table of words in {path.parent} ({error.strerror}). "
            "Make room there, and run: deskrank index"
        ) from None


def _weights(vocabulary: list[str]) -> FloatArray:
    """Returns smooth inverse frequencies (Arora, Liang and Ma 2017, algorithm 1), and 0 for what is no word.

    A vocabulary is in order of frequency, so Zipf's law tells those. The collection's own would make a
    section's vector depend on other files.
    """
    letters = np.array([sum(map(str.isalpha, token)) * (token[:1] not in "[<") for token in vocabulary])
    ranks = np.maximum(np.cumsum(letters > 1), 30)  # Single letters may be listed first, however rare.
    weights: FloatArray = ((letters > 0) * ranks / (ranks + _COMMON * len(vocabulary))).astype(np.float32)
    return weights
