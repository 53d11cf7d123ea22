"""Turns text into a vector, with a sentence-embedding model on ONNX Runtime."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

import deskrank.index.enrich.onnx_runtime  # noqa: F401
from deskrank.arrays import FloatArray
from deskrank.errors import ModelUnavailable
from deskrank.index.enrich.embedding.vectors import unit
from deskrank.index.storage.side_store import key_of
from deskrank.settings import MeaningSettings

MAX_TOKENS = 256  # more than nearly every section has, and the length that small models are trained for


class Model(NamedTuple):
    """A model whose files are on this machine."""

    network: str  # the path of its ONNX file
    tokenizer: str
    digest: str  # of both files
    settings: MeaningSettings

    def key_of(self, text: str) -> int:
        """Where the side store keeps a text's vector."""
        return key_of(f"{self.digest} {self.settings.pooling}", text.encode())


def require_runtime() -> None:
    try:
        import onnxruntime  # noqa: F401
        import tokenizers  # noqa: F401
    except ImportError as error:
        raise ModelUnavailable(
            f"search by meaning needs ONNX Runtime, which cannot be loaded here ({error}). "
            "Search by words works as before. Try: pip install onnxruntime tokenizers"
        ) from None


class Encoder:
    """Runs in one thread, which is quickest for a query. Indexing uses a process for each core."""

    def __init__(self, network: str, tokenizer: str, pooling: str, optimized: bool) -> None:
        """An `optimized` one gives the same vectors a sixth faster, but takes a tenth of a second to make."""
        require_runtime()
        import onnxruntime
        import tokenizers

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.log_severity_level = 4  # its errors are raised too
        if not optimized:
            options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        try:
            self._session = onnxruntime.InferenceSession(network, options, providers=["CPUExecutionProvider"])
            self._tokenizer = tokenizers.Tokenizer.from_file(tokenizer).compile()
            self._truncation, self._pooling = tokenizers.Truncation(MAX_TOKENS), pooling
            self.vector("a test")
        except Exception as error:  # neither library has a base class of its own
            raise ModelUnavailable(
                f"the model for meaning cannot be run ({' '.join(str(error).split())[:200]}). "
                "Check [meaning] in the settings, and run: deskrank index --meaning"
            ) from None

    def vector(self, text: str) -> FloatArray:
        """A vector of length 1.

        Texts are not batched. On one core that gains nothing, and a quantised model scales each batch as
        a whole, so a text's vector would depend on the others.
        """
        encoding = self._tokenizer.encode(_valid(text), padding=None, truncation=self._truncation)
        ids = np.array([encoding.ids], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        tokens = self._session.run(None, {i.name: inputs[i.name] for i in self._session.get_inputs()})[0][0]
        return unit(tokens[0] if self._pooling == "cls" else tokens.mean(axis=0))

    def tokens(self, text: str) -> list[str]:
        """The pieces into which the model cuts a text. A word that it has seldom seen takes many."""
        return self._tokenizer.tokenize(
            _valid(text), add_special_tokens=False, padding=None, truncation=self._truncation
        )


def encoder_of(model: Model, *, optimized: bool = False) -> Encoder:
    """Loaded once in a process. Threads may share it."""
    return _loaded(model.digest, model.network, model.tokenizer, model.settings.pooling, optimized)


@lru_cache(maxsize=1)
def _loaded(_digest: str, network: str, tokenizer: str, pooling: str, optimized: bool) -> Encoder:
    return Encoder(network, tokenizer, pooling, optimized)


def _valid(text: str) -> str:
    """Without lone surrogates, which the tokenizer refuses."""
    return text.encode(errors="replace").decode()
