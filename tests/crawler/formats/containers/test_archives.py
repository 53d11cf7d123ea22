import datetime
import gzip
import random
import struct
import zipfile
from functools import partial

import py7zr
import pytest
import zstandard

from crawler.dates.documents import date_of
from crawler.model import Unreadable
from tests.crawler.formats.samples import (
    causes,
    contents,
    docx,
    paragraph,
    read,
    seven_zipped,
    tarred,
    zipped,
)

PACKERS = {
    "zip": zipped,
    "bzip2.zip": partial(zipped, method=zipfile.ZIP_BZIP2),
    "lzma.zip": partial(zipped, method=zipfile.ZIP_LZMA),
    "7z": seven_zipped,
    "tar": tarred,
    "tgz": partial(tarred, mode="w:gz"),
    "tar.bz2": partial(tarred, mode="w:bz2"),
    "TAR.XZ": partial(tarred, mode="w:xz"),
    "tar.zst": lambda parts: zstandard.compress(tarred(parts)),
}
FAMILIES = ["zip", "7z", "tgz"]
THREE = {"a.txt": "First", "b.txt": "Second", "c.txt": "Third"}


def packed(extension, parts, **limits):
    return read(f"old.{extension}", PACKERS[extension](parts), **limits)


@pytest.mark.parametrize("extension", PACKERS)
def test_each_member_is_read_as_a_file_of_its_name(extension):
    parts = {
        "trip/Fähre.md": "At *nine*.",
        "empty.txt": "",
        "song.mp3": "ID3",
        "plan.docx": docx(paragraph("Dredge")),
        ".git/config": "hidden",
        "__MACOSX/trip/x": "fork",
    }
    items = packed(extension, parts)
    assert contents(items) == {
        "trip/Fähre.md": ["At nine."],
        "empty.txt": [],
        "song.mp3": [],
        "plan.docx": ["Dredge"],
    }
    assert (items[0].title, items[0].inner_path, causes(items)) == ("Fähre", "trip/Fähre.md", {})


def test_archives_nest_up_to_the_limit():
    parts = {"in/b.tgz": PACKERS["tgz"]({"./c.txt": "Core"})}
    core = packed("zip", parts)[0]
    assert (core.id, core.inner_path) == ("/files/old.zip#in/b.tgz#c.txt", "in/b.tgz/c.txt")
    assert causes(packed("zip", parts, nesting=1)) == {"in/b.tgz, c.txt": "nested too deeply"}


def test_a_member_is_dated_by_itself_then_by_its_name_then_by_the_archive():
    parts = {"2020-01-02.md": "---\ndate: 2024-03-05\n---\nA", "2020-01-02.txt": "B", "c.txt": "C"}
    dates = [date_of(each, "a.tar") for each in packed("tar", parts)]
    assert dates[:2] == [datetime.date(2024, 3, 5), datetime.date(2020, 1, 2)]
    assert (dates[2].year, dates[2].month) == (2001, 9)


@pytest.mark.parametrize("extension", ["zip", "tar"])
def test_no_name_leads_out_of_the_archive_and_no_two_members_share_an_id(extension):
    items = packed(extension, {"../../a.txt": "Up", "/a.txt": "Root", "in\\b.txt": "Windows"})
    assert contents(items) == {"a.txt": ["Up"], "2/a.txt": ["Root"], "in/b.txt": ["Windows"]}


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("Übersicht März.txt", "utf-8"),
        ("Übersicht März.txt", "cp850"),
        ("Отчёт о поездке в Москву.txt", "cp866"),
    ],
)
def test_a_zip_s_names_may_be_in_an_unlabelled_encoding(name, codec):
    raw = name.encode(codec)
    data = zipped({"x" * len(raw): "Text"}).replace(b"x" * len(raw), raw)
    assert list(contents(read("old.zip", data))) == [name]


@pytest.mark.parametrize("extension", FAMILIES)
def test_an_archive_past_a_limit_is_refused_by_its_name(extension):
    with pytest.raises(Unreadable, match=r"^too large.*limits\.inner_files"):
        packed(extension, THREE, inner_files=2)
    with pytest.raises(Unreadable, match=r"^too large.*limits\.unpacked_megabytes"):
        packed(extension, dict.fromkeys(THREE, "x" * 400_000), unpacked_megabytes=1)


@pytest.mark.parametrize("extension", FAMILIES)
def test_a_huge_member_costs_only_itself(extension):
    items = packed(extension, {"big.txt": "x" * (2 << 20), "b.txt": "Kept"}, file_megabytes=1)
    assert (contents(items), causes(items)) == ({"big.txt": [], "b.txt": ["Kept"]}, {"big.txt": "too large"})


def test_all_that_is_inside_one_file_shares_one_budget():
    text = "x" * 40_000  # a bomb gets a tenth of the megabyte
    parts = {"a.zip": zipped({"a.txt": text}), "b.txt.gz": gzip.compress(text.encode())}
    parts |= {f"{number}.docx": docx(paragraph(text)) for number in range(30)}
    assert not causes(packed("zip", parts))
    assert set(causes(packed("zip", parts, unpacked_megabytes=1)).values()) == {"too large"}
    assert causes(packed("zip", {"a.zip": zipped(THREE), "b.zip": zipped(THREE)}, inner_files=6)) == {
        "b.zip": "too large"
    }


@pytest.mark.parametrize("extension", ["zip", "bzip2.zip", "lzma.zip"])
def test_a_member_never_unpacks_to_more_than_it_declares(extension):
    data = PACKERS[extension]({"a.txt": "x" * 100_000}).replace(
        struct.pack("<I", 100_000), struct.pack("<I", 9)
    )
    assert len("".join(contents(read("old.zip", data))["a.txt"])) <= 9


def test_a_locked_or_damaged_member_of_a_zip_costs_only_itself():
    data = bytearray(zipped(THREE, zipfile.ZIP_STORED).replace(b"Second", b"Broken"))
    data[data.index(b"PK\1\2") + 8] |= 1
    items = read("old.zip", bytes(data))
    assert contents(items) == {"a.txt": [], "b.txt": [], "c.txt": ["Third"]}
    assert causes(items) == {"a.txt": "locked by a password", "b.txt": "damaged"}


def test_a_damaged_header_in_a_tar_costs_only_its_member():
    items = read("old.tar", tarred(THREE).replace(b"b.txt", b"?.txt"))
    assert (contents(items), causes(items)) == (
        {"a.txt": ["First"], "c.txt": ["Third"]},
        {"byte 1024": "damaged"},
    )


def test_a_locked_or_damaged_block_of_a_7z_costs_only_itself():
    plain = [{"id": py7zr.FILTER_COPY}]
    data = seven_zipped({"a.txt": "First"}, filters=plain)
    data = seven_zipped(
        {"b.txt": "Second"}, data, filters=[*plain, {"id": py7zr.FILTER_CRYPTO_AES256_SHA256}], password="x"
    )
    data = seven_zipped({"c.txt": "Third"}, data, password="x")
    items = read("old.7z", data.replace(b"First", b"Worst"))
    assert contents(items) == {"a.txt": [], "b.txt": [], "c.txt": ["Third"]}
    assert causes(items) == {"a.txt": "damaged", "b.txt": "locked by a password"}


@pytest.mark.parametrize("extension", FAMILIES)
def test_a_cut_archive_is_reported_as_damaged(extension):
    with pytest.raises(Unreadable, match=r"^damaged"):
        read(f"old.{extension}", PACKERS[extension](THREE)[:60])


def test_photos_count_against_the_budget_only_by_how_much_they_grow():
    photos = {f"{n}.jpg": random.Random(n).randbytes(400_000) for n in range(3)}
    assert contents(read("a.zip", zipped(photos | {"a.txt": "Tides"}), unpacked_megabytes=1))["a.txt"] == [
        "Tides"
    ]
    with pytest.raises(Unreadable, match="unpacked_megabytes"):
        read("a.zip", zipped({"a.jpg": bytes(2 << 20)}), unpacked_megabytes=1)
