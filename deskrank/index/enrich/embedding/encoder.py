"""Runs a sentence-embedding model on ONNX Runtime."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

import deskrank.index.enrich.onnx_runtime  # noqa: F401
from deskrank.arrays import FloatArray, IntArray
from deskrank.errors import ModelUnavailable
from deskrank.index.enrich.embedding.vectors import unit
from deskrank.settings import MeaningSettings

MAX_TOKENS = 256  # more than nearly every section has, and the length that small models are trained for
_REMEMBERED_TEXTS = 100  # The next question often reads the same sections.


class Model(NamedTuple):
    """A model whose files are on this machine."""

    network: str  # the path of its ONNX file
    tokenizer: str
    digest: str  # of all its files
    settings: MeaningSettings


class Encoded(NamedTuple):
    """What the model makes of a text. Every vector has length 1."""

    vector: FloatArray
    tokens: FloatArray  # a row for each token, as it is meant in this text


def require_runtime() -> None:
    try:
        import onnxruntime  # noqa: F401
        import tokenizers  # noqa: F401
    except ImportError as error:
        raise ModelUnavailable(
            f"search by meaning needs ONNX Runtime, which cannot be loaded here ({error}). "
            "Search by words works as before. Try: pip install onnxruntime tokenizers"
        ) from None


class Tokenizer:
    def __init__(self, path: str) -> None:
        import tokenizers

        self._tokenizer = tokenizers.Tokenizer.from_file(path).compile()

    def ids(self, text: str, *, framed: bool = False) -> list[int]:
        """Cuts a text into tokens. The model needs them `framed` by its special ones."""
        valid = text.encode(errors="replace").decode()  # The tokenizer refuses lone surrogates.
        return self._tokenizer.encode(valid, add_special_tokens=framed, padding=None, truncation=None).ids

    def vocabulary(self) -> list[str]:
        """Returns every token, in the order of their ids."""
        return [self._tokenizer.id_to_token(id) or "" for id in range(self._tokenizer.get_vocab_size())]


class Encoder:
    """Threads may share one. Each run of the model stays in the thread that asked for it."""

    def __init__(self, digest: str, network: str, tokenizer: str, pooling: str) -> None:
        require_runtime()
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.log_severity_level = 4  # its errors are raised too
        self.encode = lru_cache(_REMEMBERED_TEXTS)(self._encode)
        try:
            self._session = onnxruntime.InferenceSession(network, options, providers=["CPUExecutionProvider"])
            self.tokenizer, self._pooling = tokenizer_of(digest, tokenizer), pooling
            self.encode("a test")
        except Exception as error:  # neither library has a base class of its own
            raise ModelUnavailable(
                f"the model for meaning cannot be run ({' '.join(str(error).split())[:200]}). "
                "Check [meaning] in the settings, and run: deskrank index --meaning"
            ) from None

    def of_single_tokens(self, ids: IntArray) -> FloatArray:
        """Returns the vector of each token, as a text of its own."""
        framed = np.tile(self.tokenizer.ids("a", framed=True), (len(ids), 1))
        framed[:, framed[0].tolist().index(self.tokenizer.ids("a")[0])] = ids
        return self._run(framed)[0]

    def _encode(self, text: str) -> Encoded:
        """Texts are not batched: a quantised model scales a batch as a whole, so each would sway the rest."""
        *ids, last = self.tokenizer.ids(text, framed=True)
        (vector,), (tokens,) = self._run(np.array([[*ids[: MAX_TOKENS - 1], last]]))
        return Encoded(vector, unit(tokens[1:-1] if len(tokens) > 2 else tokens))

    def _run(self, ids: IntArray) -> tuple[FloatArray, FloatArray]:
        """Returns each text's vector and its tokens' vectors. A pooled output counts as one token."""
        ids = ids.astype(np.int64)
        inputs = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
            "position_ids": np.ones_like(ids).cumsum(axis=1) - 1,
        }
        values = self._session.run(None, {one.name: inputs[one.name] for one in self._session.get_inputs()})
        outputs: dict[str, Any] = {
            o.name: v for o, v in zip(self._session.get_outputs(), values, strict=True)
        }
        tokens = next((value for value in values if value.ndim == 3), values[0][:, None])
        pooled = tokens[:, 0] if self._pooling == "cls" else tokens.mean(axis=1)
        return unit(outputs.get("sentence_embedding", pooled)), tokens


def encoder_of(model: Model) -> Encoder:
    """Loads the model once in a process."""
    return _loaded(model.digest, model.network, model.tokenizer, model.settings.pooling)


@lru_cache(maxsize=1)
def tokenizer_of(_digest: str, path: str) -> Tokenizer:
    """Loads a tokenizer once in a process. The model's digest tells when its file has changed."""
    return Tokenizer(path)


_loaded = lru_cache(maxsize=1)(Encoder)
