"""OCR

Eight generated pages of A4, each with 30 lines at 200 dpi and every other one turned sideways, are read
by RapidOCR alone with its own defaults on one thread, and by `deskrank index --ocr`. Both times are processor
time, loading the models included. The photos are 3,000 by 2,000 pixels of blurred noise, with no text.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import deskrank.index.enrich.onnx_runtime  # noqa: F401 - turns the runtime's telemetry off before it loads

# isort: split
from rapidocr import RapidOCR

from benchmarks.figures import Figure, report
from benchmarks.notes import zipf_words
from deskrank import Library

_COUNT = 8


def measure() -> list[Figure]:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        scans, photos = Path(scratch, "scans"), Path(scratch, "photos")
        scans.mkdir()
        photos.mkdir()
        for number in range(_COUNT):
            _page(rng).rotate(90 * (number % 2), expand=True).save(scans / f"{number}.png")
            noise = Image.fromarray(rng.integers(256, size=(40, 60, 3), dtype=np.uint8))
            noise.resize((3000, 2000)).save(photos / f"{number}.jpg")
        bare = _seconds_each(lambda: _read_with_engine(scans))
        ours = _seconds_each(lambda: _index(scans))
        photo = _seconds_each(lambda: _index(photos))
    return [
        Figure("A page, by the engine alone", f"{bare:.1f} s"),
        Figure("A page, indexed", f"{ours:.1f} s"),
        Figure("Time over the engine's", f"{ours / bare:.2f}"),
        Figure("A photo with no text, indexed", f"{photo:.1f} s"),
    ]


def _page(rng: np.random.Generator) -> Image.Image:
    page = Image.new("L", (1654, 2339), "white")
    text = "\n".join(" ".join(zipf_words(rng, 30))[:70] for _ in range(30))
    ImageDraw.Draw(page).multiline_text((200, 200), text, "black", ImageFont.load_default(32), spacing=24)
    return page


def _read_with_engine(folder: Path) -> None:
    engine = RapidOCR(
        params={"Global.log_level": "error", "EngineConfig.onnxruntime.intra_op_num_threads": 1}
    )
    for path in folder.iterdir():
        engine(path)


def _index(folder: Path) -> None:
    with Library(folder.with_suffix(".index")) as library:
        library.index(folder, ocr=True)


def _seconds_each(work: Callable[[], None]) -> float:
    """Counts the processor time of this process and of its workers."""
    before = sum(os.times()[:4])
    work()
    return (sum(os.times()[:4]) - before) / _COUNT


if __name__ == "__main__":
    report(measure())
