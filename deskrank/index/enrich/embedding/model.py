"""Finds the model's files: in a folder, in Hugging Face's cache, or, when the user asks, on its hub."""

import hashlib
import io
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from crawler.patterns import lazy_pattern
from deskrank.errors import ModelUnavailable
from deskrank.index.enrich.embedding.encoder import Model, encoder_of, require_runtime
from deskrank.index.enrich.embedding.static import static_encoder_of
from deskrank.reports import Progress
from deskrank.settings import MeaningSettings

_TOKENIZER = "tokenizer.json"
_HUB_NAME = lazy_pattern(r"\w[\w.-]*/\w[\w.-]*(@[\w./-]+)?")
# The SHA-256 of the default model's files. Any other model counts as sound if it runs.
_DIGESTS = {
    "Xenova/all-MiniLM-L6-v2@751bff37182d3f1213fa05d7196b954e230abad9": {
        "onnx/model_quantized.onnx": "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1",
        _TOKENIZER: "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0",
    }
}
_MEGABYTES = {
    ("Xenova/all-MiniLM-L6-v2", "onnx/model_quantized.onnx"): 23,
    ("sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2", "onnx/model_quint8_avx2.onnx"): 130,
}


def describe(settings: MeaningSettings) -> str:
    """What turning meaning on would download, for a user who is asked to agree."""
    if not _is_on_hub(settings):
        return f"the model in {settings.model}"
    name = settings.model.partition("@")[0]
    size = _MEGABYTES.get((name, settings.file))
    return f"{name}, {size} MB from huggingface.co" if size else f"{name} from huggingface.co"


def locate(settings: MeaningSettings) -> Model:
    """The model, if it is on this machine. This never uses the network."""
    try:
        paths = _files(settings, local_files_only=True, token=False)
        digests = list(map(_sha256, paths))
    except (OSError, ValueError) as error:
        if _is_on_hub(settings):
            raise ModelUnavailable(
                f"the model for meaning, {describe(settings)}, is not downloaded. "
                "Run: deskrank index --meaning"
            ) from None
        raise ModelUnavailable(
            f"the model for meaning cannot be read ({error}). In the settings, meaning.model "
            f"must be OWNER/NAME, or a folder with {settings.file} and {_TOKENIZER}"
        ) from None
    expected = _DIGESTS.get(settings.model, {})
    for file, path, digest in zip((settings.file, _TOKENIZER), paths, digests, strict=False):
        if expected.get(file, digest) != digest:
            raise ModelUnavailable(f"the model's file {path} is damaged. Run: deskrank index --meaning")
    return Model(paths[0], paths[1], " ".join(digests), settings)


def download(settings: MeaningSettings, progress: Callable[[Progress], None] | None = None) -> None:
    """Makes sure that the model is here, runs and has its table. A missing or damaged one is fetched."""
    require_runtime()
    progress = progress or (lambda _: None)
    try:
        encoder_of(locate(settings))
    except ModelUnavailable:
        if not _is_on_hub(settings):
            raise
        _fetch(settings, progress)
        encoder_of(locate(settings))
    static_encoder_of(locate(settings), progress)


def _fetch(settings: MeaningSettings, progress: Callable[[Progress], None]) -> None:
    from huggingface_hub.errors import HfHubHTTPError
    from huggingface_hub.utils.tqdm import tqdm

    stops: list[Exception] = []  # what `progress` raised, which is no fault of the download

    class Bar(tqdm):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options | {"disable": False, "file": io.StringIO()})  # type: ignore[no-untyped-call]

        def update(self, n: float | None = 1) -> None:
            super().update(n)
            try:
                progress(Progress(stage="downloading", done=int(self.n), total=int(self.total or self.n)))
            except Exception as error:
                stops.append(error)
                raise

    logging.getLogger("huggingface_hub").setLevel(logging.CRITICAL)  # it logs each retry
    try:
        try:  # first without the user's token, since the hub refuses a stale one even for a public model
            _files(settings, force_download=True, tqdm_class=Bar, token=False)
        except (HfHubHTTPError, ValueError) as error:
            if not any(isinstance(each, HfHubHTTPError) for each in (error, error.__cause__)):
                raise
            _files(settings, force_download=True, tqdm_class=Bar)
    except Exception as error:  # from the client, its HTTP library or its transfer library
        if not stops:
            cause = " ".join(str(error.__cause__ or error).partition("\n")[0].split())[:150]
            raise ModelUnavailable(
                f"cannot download {describe(settings)} ({cause}). Search by words works as before. "
                "Check the connection, or name a folder with the model in the setting meaning.model"
            ) from None
    if stops:
        raise stops[0]


def _files(settings: MeaningSettings, **options: Any) -> list[str]:
    """Returns the paths of the network, of the tokenizer, and of the weights if those are kept apart."""
    files, weights = (settings.file, _TOKENIZER), f"{settings.file}_data"
    if not _is_on_hub(settings):
        folder = os.path.abspath(os.path.expanduser(settings.model))
        paths = [os.path.join(folder, file) for file in (*files, weights)]
        return paths if os.path.exists(paths[-1]) else paths[:-1]
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import EntryNotFoundError

    name, _, revision = settings.model.partition("@")
    fetch = partial(hf_hub_download, name, revision=revision or None, **options)
    paths = list(map(fetch, files))
    if (name, settings.file) not in _MEGABYTES:
        with suppress(EntryNotFoundError):
            paths.append(fetch(weights))
    return paths


def _is_on_hub(settings: MeaningSettings) -> bool:
    return bool(_HUB_NAME.fullmatch(settings.model))


def _sha256(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
