import io
import struct
import zipfile
import zlib

import pytest

from tests.crawler.formats.samples import contents, read


def names_in_zip(stored, field_for, unicode_name):
    field = struct.pack("<BI", 1, zlib.crc32(field_for)) + unicode_name.encode()
    member = zipfile.ZipInfo("x" * len(stored))
    member.extra = struct.pack("<2HB", 0x5455, 1, 0) + struct.pack("<2H", 0x7075, len(field)) + field
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(member, "Ebb")
    found = contents(read("a.zip", packed.getvalue().replace(b"x" * len(stored), stored)))
    return [name for name in found if name]


@pytest.mark.parametrize(
    ("name", "codec"), [("Año.txt", "cp437"), ("Łódź.txt", "cp852"), ("会议.txt", "ascii")]
)
def test_a_member_goes_by_its_unicode_path_field(name, codec):
    stored = name.encode(codec, "replace")
    assert names_in_zip(stored, stored, name) == [name]


def test_the_field_of_a_member_that_was_renamed_since_is_ignored():
    assert names_in_zip(b"new.txt", b"A\xa4o.txt", "Año.txt") == ["new.txt"]
