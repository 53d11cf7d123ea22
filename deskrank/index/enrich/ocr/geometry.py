"""Puts the lines that OCR found into reading order. A box is four corners, clockwise, with y running down."""

import numpy as np

from crawler.formats.pdf.layout import TextRun, in_reading_order
from crawler.formats.pdf.paragraphs import paragraphs_by_page
from deskrank.arrays import FloatArray

_MARGIN = 0.5  # of its height; a box is drawn wide of its text, and may hide the gap between columns
_SIZE_NOISE = 1.4  # a box's height depends on its letters, so sizes this close count as the same


def text_angle(boxes: FloatArray) -> float:
    """Returns the direction in which the lines run, in radians, or its opposite."""
    corners = boxes[..., 0] + 1j * boxes[..., 1]
    # Squaring doubles an angle, so that opposite directions add up and a box's short side counts against.
    sides = (corners[:, 1] - corners[:, 0]) ** 2 + (corners[:, 2] - corners[:, 1]) ** 2
    return float(np.angle(sides.sum()) / 2)


def upright_corners(boxes: FloatArray, angle: float) -> np.ndarray:
    """Returns the same boxes, each starting at the corner that is top left for text in this direction."""
    turned = _turned(boxes, angle)
    sides = np.roll(turned, -1, axis=1) - turned
    starts = np.argmax(sides.real / np.maximum(np.abs(sides), 1e-9), axis=1)
    order = (starts[:, None] + np.arange(4)) % 4
    return np.take_along_axis(boxes, order[..., None], axis=1).astype(np.float32)


def paragraphs(texts: list[str], boxes: FloatArray, angle: float) -> list[str]:
    turned = _turned(upright_corners(boxes, angle), angle)
    heights = np.abs(turned[:, 3] - turned[:, 0])
    usual = np.median(heights)
    sizes = np.where((heights < usual * _SIZE_NOISE) & (heights > usual / _SIZE_NOISE), usual, heights)
    runs = [
        TextRun(text, corners.real.min() + margin, corners.real.max() - margin, -corners.imag.mean(), size)
        for text, corners, size, margin in zip(texts, turned, sizes, _MARGIN * sizes, strict=True)
    ]
    rows: list[list[TextRun]] = []
    for run in sorted(runs, key=lambda run: -run.bottom):
        if rows and rows[-1][0].bottom - run.bottom < 0.4 * min(run.size, rows[-1][0].size):
            rows[-1].append(run)
        else:
            rows.append([run])
    lines = in_reading_order([sorted(row, key=lambda run: run.left) for row in rows])
    return [paragraph.text for paragraph in paragraphs_by_page([lines])[0]]


def _turned(boxes: FloatArray, angle: float) -> np.ndarray:
    """Returns the corners as complex numbers, on a page that is turned until the text is level."""
    turned: np.ndarray = (boxes[..., 0] + 1j * boxes[..., 1]) * np.exp(-1j * angle)
    return turned
