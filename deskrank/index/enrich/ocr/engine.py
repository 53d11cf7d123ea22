"""Finds and reads the lines of text in a picture, with the PP-OCR models that RapidOCR ships."""

import math
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

import numpy as np
from PIL.Image import Image

import deskrank.index.enrich.onnx_runtime  # noqa: F401 - turns the runtime's telemetry off before it loads

# isort: split
from rapidocr import RapidOCR
from rapidocr.ch_ppocr_det import TextDetOutput

from crawler.ocr import MAX_SCAN_PIXELS
from deskrank.arrays import FloatArray
from deskrank.index.enrich.ocr.geometry import paragraphs, text_angle, upright_corners

_MODELS = {"Det": "PP-OCRv6_det_small.onnx", "Rec": "PP-OCRv6_rec_small.onnx"}
_GLANCE_PIXELS = 400_000  # a first look at this size is all that a picture with no text costs
_SEARCH_PIXELS = 1_400_000  # enough to find small print, which is then read at full size
_MAX_ENLARGEMENT = 2
_CUT_ROWS = 200  # among which a long picture is cut
_MIN_SIDE = 32  # that the detector takes
_SAMPLE_LINES = 3
_SAMPLE_ASPECT = 8  # the width of a sample, in heights
_MIN_CONFIDENCE = 0.6
_MIN_WORD = 3  # characters; a picture with only shorter marks has no text


@cache
def engine() -> RapidOCR:
    # Given a path, RapidOCR never downloads. Each worker process has one core.
    paths = {f"{step}.model_path": str(files("rapidocr") / "models" / name) for step, name in _MODELS.items()}
    options = {
        "Global.log_level": "critical",
        "Global.use_preprocess_img": False,
        "Det.limit_side_len": _MIN_SIDE,
        "Rec.rec_batch_num": 1,  # a batch is padded to its longest line
        "EngineConfig.onnxruntime.intra_op_num_threads": 1,
    }
    return RapidOCR(params=paths | options)


def recognize(picture: Image) -> str:
    """Returns the text of a picture that may be turned any way, with a paragraph to a line."""
    return "\n".join(filter(None, map(_recognize_page, _pages(picture))))


def _pages(picture: Image) -> Iterator[Image]:
    """Cuts a long picture into pages, each at the blankest row nearby, which runs between lines of text."""
    count = round(picture.width * picture.height / MAX_SCAN_PIXELS)
    top = 0
    for number in range(1, count):
        start = picture.height * number // count - _CUT_ROWS // 2
        rows = np.asarray(picture.crop((0, start, picture.width, start + _CUT_ROWS)).convert("L"), np.int16)
        cut = start + int(np.abs(np.diff(rows)).sum(axis=1).argmin())
        yield picture.crop((0, top, picture.width, cut))
        top = cut
    yield picture.crop((0, top, picture.width, picture.height))


def _recognize_page(picture: Image) -> str:
    area = picture.width * picture.height
    boxes = _detect(picture, min(math.sqrt(_GLANCE_PIXELS / area), _MAX_ENLARGEMENT))
    if len(boxes) and area > 1.5 * _GLANCE_PIXELS:
        closer = _detect(picture, min(math.sqrt(_SEARCH_PIXELS / area), 1))
        boxes = closer if len(closer) else boxes  # it can overlook a lone line on a blank page
    if not len(boxes):
        return ""
    pixels = _pixels(picture)
    angle = text_angle(boxes)
    crops = engine().crop_text_regions(pixels, upright_corners(boxes, angle))
    if _is_upside_down(crops):
        angle += np.pi
        crops = engine().crop_text_regions(pixels, upright_corners(boxes, angle))
    read = engine().recognize_txt(crops)
    lines = [text.strip() for text in read.txts or ()]
    kept = [n for n, text in enumerate(lines) if text and read.scores[n] >= _MIN_CONFIDENCE]
    texts = [lines[n] for n in kept]
    if max(map(len, texts), default=0) < _MIN_WORD:
        return ""
    return "\n".join(paragraphs(texts, boxes[kept], angle))


def _detect(picture: Image, scale: float) -> FloatArray:
    """Returns the four corners of each line of text, found in the picture at this scale."""
    size = np.maximum(np.round(np.multiply(picture.size, scale)), _MIN_SIDE)
    pixels = _pixels(picture.resize((int(size[0]), int(size[1]))))
    found = engine()(pixels, use_det=True, use_cls=False, use_rec=False)
    if not isinstance(found, TextDetOutput) or found.boxes is None:
        return np.zeros((0, 4, 2))
    boxes: FloatArray = found.boxes * (picture.size / size)
    return boxes


def _pixels(picture: Image) -> np.ndarray:
    """Returns the pixels in OpenCV's order of colours."""
    return np.ascontiguousarray(np.asarray(picture)[:, :, ::-1])


def _is_upside_down(crops: list[np.ndarray]) -> bool:
    """Reads the start of the longest lines both ways up, and sees which the model is surer of."""
    longest = sorted(crops, key=lambda crop: -crop.shape[1])[:_SAMPLE_LINES]
    samples = [crop[:, : _SAMPLE_ASPECT * crop.shape[0]] for crop in longest]
    return _certainty([np.rot90(sample, 2) for sample in samples]) > _certainty(samples)


def _certainty(crops: list[np.ndarray]) -> float:
    return float(sum(engine().recognize_txt(crops).scores))
