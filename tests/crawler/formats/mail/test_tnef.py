import struct

import compressed_rtf

from tests.crawler.formats.samples import causes, contents, read


def attribute(id, value):
    return struct.pack("<BHHI", 1, id, 6, len(value)) + value + b"\0\0"


def listed(kind, id, value):
    return struct.pack("<HHII", kind, id, 1, len(value)) + value + bytes(-len(value) % 4)


def winmail(*attributes):
    return b"\x78\x9f\x3e\x22\1\0" + b"".join(attributes)


NAMED_TIME = struct.pack("<HH16xII8x", 0x40, 0x8001, 0, 7)
BODY = listed(0x102, 0x1009, compressed_rtf.compress(rb"{\rtf1 See both.}"))
INNER = bytes(16) + winmail(attribute(0x800C, b"Earlier\0"))
WINMAIL = winmail(
    attribute(0x9007, struct.pack("<II", 1251, 0)),
    attribute(0x9003, struct.pack("<I", 2) + NAMED_TIME + BODY),
    attribute(0x9002, bytes(14)),
    attribute(0x8010, b"SCAFFO~1.TXT\0"),
    attribute(0x800F, b"Three weeks"),
    attribute(0x9005, struct.pack("<I", 1) + listed(0x1F, 0x3707, "Scaffolding.txt\0".encode("utf-16-le"))),
    attribute(0x9002, bytes(14)),
    attribute(0x8010, "Письмо\0".encode("cp1251")),
    attribute(0x9005, struct.pack("<I", 1) + listed(0x0D, 0x3701, INNER)),
)


def test_the_body_the_files_and_an_attached_message_are_read():
    assert contents(read("winmail.dat", WINMAIL + b"\r\n")) == {
        "": ["See both.", "Scaffolding.txt, Письмо"],
        "Scaffolding.txt": ["Three weeks"],
        "Письмо": ["Earlier"],
    }


def test_one_that_is_cut_short_gives_what_it_has_and_says_so():
    items = read("winmail.dat", WINMAIL[:-10])
    assert (list(causes(items).values()), contents(items)["Scaffolding.txt"]) == (
        ["damaged"],
        ["Three weeks"],
    )
