import random
import struct

import pytest
import zstandard

from crawler.model import Problem, Unreadable
from tests.crawler.formats.samples import contents, document, read, tarred, texts


def as_pzstd_writes(data):
    frames = map(zstandard.compress, (data[:3], data[3:]))
    return b"".join(struct.pack("<3I", 0x184D2A50, 4, len(frame)) + frame for frame in frames)


def with_the_longest_window(data):
    parameters = zstandard.ZstdCompressionParameters(window_log=31)
    stream = zstandard.ZstdCompressor(compression_params=parameters).compressobj()
    packed = stream.compress(data) + stream.flush()
    assert zstandard.get_frame_parameters(packed).window_size == 1 << 31
    return packed


@pytest.mark.parametrize("pack", [as_pzstd_writes, with_the_longest_window])
def test_any_sound_zstd_file_is_read(pack):
    assert texts(document("a.txt.zst", pack(b"High tide"))) == ["High tide"]
    assert contents(read("a.tar.zst", pack(tarred({"a.txt": "Ebb"}))))["a.txt"] == ["Ebb"]


def test_a_zstd_file_that_is_cut_short_gives_what_it_has_and_says_so():
    problem, found = read(
        "a.txt.zst", zstandard.compress(random.Random(0).randbytes(100_000).hex(" ").encode())[:-9]
    )
    assert isinstance(problem, Problem) and problem.reason.startswith("damaged") and found.passages


def test_damage_behind_a_skippable_frame_is_reported():
    with pytest.raises(Unreadable, match="damaged"):
        read("a.txt.zst", struct.pack("<2I", 0x184D2A50, 0) + b"no frame at all")
