import numpy as np
import pytest
from PIL import Image

from crawler import formats
from crawler.source import Source
from deskrank.index.enrich.ocr.engine import recognize
from deskrank.index.enrich.ocr.geometry import paragraphs, text_angle
from tests.index.enrich.ocr.pictures import saved, scan


@pytest.mark.parametrize("angle", [0, 90, 180, 300])
def test_a_scan_is_read_in_order_however_it_is_turned(angle):
    assert recognize(scan("The heron stands in\nthe shallow water.", angle)) == (
        "The heron stands in the shallow water."
    )


def test_a_long_screenshot_keeps_its_size_and_is_cut_between_lines():
    picture = Image.new("RGB", (900, 6000), "white")
    picture.paste(scan("The heron stands in").resize((520, 140)), (0, 2960))
    shown = []
    content = saved(picture, "PNG")
    list(
        formats.read(
            Source("/a.png", "a.png", content, scan_text=lambda page: shown.append(page.render()) or "x")
        )
    )
    assert shown[0].size == picture.size
    assert recognize(shown[0]) == "The heron stands in"


def test_a_lone_line_on_a_blank_page_is_read():
    page = Image.new("RGB", (900, 2900), "white")
    page.paste(scan("The heron stands in"), (0, 1500))
    assert recognize(page) == "The heron stands in"


def test_a_picture_with_no_text_gives_none():
    assert recognize(scan("")) == ""


@pytest.mark.parametrize("seed", range(20))
def test_columns_are_read_in_turn_at_any_angle(seed):
    rng = np.random.default_rng(seed)
    texts = [f"line {row} of column {column} has enough words" for column in range(2) for row in range(6)]
    shape = np.array([0, 400, 400 + 24j, 24j])
    level = np.array([shape + 410 * column + 26j * row for column in range(2) for row in range(6)])
    angle = rng.uniform(-np.pi / 2, np.pi / 2)
    order = rng.permutation(len(texts))
    corners = np.roll(level[order], rng.integers(4), axis=1) * np.exp(1j * angle)
    boxes = np.stack([corners.real, corners.imag], axis=-1) + rng.uniform(-1, 1, (len(texts), 4, 2))
    assert text_angle(boxes) == pytest.approx(angle, abs=0.01)
    assert " ".join(paragraphs([texts[n] for n in order], boxes, text_angle(boxes))) == " ".join(texts)
