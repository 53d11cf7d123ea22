import random

import pytest

from crawler.formats import blocks, text
from crawler.model import Unreadable
from tests.crawler.formats.samples import document, texts


@pytest.fixture
def small_blocks(monkeypatch):
    for module in blocks, text:
        monkeypatch.setattr(module, "BLOCK_BYTES", 200)


def lines_of(passages):
    return [pair for p in passages for pair in enumerate(p.text.split("\n"), p.line)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_read_in_blocks_has_every_line_under_its_number(small_blocks, encoding, newline):
    rng = random.Random(1)
    lines = [rng.choice(["", f"Grüße aus Köln, Nummer {n}", f"line {n}"]) for n in range(150)]
    passages = document("a.log", newline.join(lines).encode(encoding)).passages
    assert lines_of(passages) == [(number, line) for number, line in enumerate(lines, 1) if line]
    assert [passages[at] for at in range(len(passages))] == list(passages)


@pytest.mark.parametrize("zeros", [16, 199, 200, 5000])
def test_zeros_at_the_start_of_a_log_or_after_a_crash_hide_nothing(small_blocks, zeros):
    log = bytes(zeros) + b"started\n" * 200 + bytes(zeros) + b"restarted\n"
    assert lines_of(document("a.log", log).passages) == list(enumerate(["started"] * 200 + ["restarted"], 1))


@pytest.mark.parametrize("content", [bytes(5000), bytes(5000) + bytes(range(256)) * 4])
def test_a_disk_image_is_still_binary(small_blocks, content):
    with pytest.raises(Unreadable, match="binary"):
        document("image", content)


def test_an_overstruck_manual_page_reads_as_it_looks():
    assert texts(document("ls.txt", "N\bNA\bAM\bME\bE\n  _\bf_\bi_\bl_\be")) == ["NAME\n  file"]
