"""Builds small compound files ([MS-CFB]), and the Office and Outlook formats that are kept in them."""

import struct
import zlib

NONE, END, FAT = 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD


def compound(tree):
    """`tree` maps each name to a stream's bytes, or to another such tree."""
    big, small = _Sectors(512), _Sectors(64)
    entries = [["Root Entry", 5, NONE, NONE, END, 0]]  # name, type, next sibling, first child, start, size

    def add(parent, children):
        for name in sorted(children, key=lambda name: (len(name), name.upper()), reverse=True):
            content = children[name]
            entry = [name, 1, parent[3], NONE, 0, 0]
            parent[3] = len(entries)
            entries.append(entry)
            if isinstance(content, dict):
                add(entry, content)
            else:
                entry[1], entry[4:] = 2, [(small if len(content) < 4096 else big).add(content), len(content)]

    add(entries[0], tree)
    entries[0][4:] = big.add(small.data), len(small.data)
    small_table = big.add(small.table())
    directory = big.add(b"".join(_entry(*entry) for entry in entries))
    count = len(big.chains) // 127 + 1
    table_sectors = [*range(len(big.chains), len(big.chains) + count), *[NONE] * (109 - count)]
    big.chains += [FAT] * count
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x2I4x5I109I",
        *(0x3E, 3, 0xFFFE, 9, 6, count, directory, 4096, small_table, len(small.table()) // 512, END, 0),
        *table_sectors,
    )
    return header + big.data + big.table()


class _Sectors:
    def __init__(self, size):
        self.size, self.data, self.chains = size, b"", []

    def add(self, content):
        if not content:
            return END
        start = len(self.chains)
        self.data += content + bytes(-len(content) % self.size)
        self.chains += [*range(start + 1, len(self.data) // self.size), END]
        return start

    def table(self):
        return struct.pack(f"<{len(self.chains)}I", *self.chains) + b"\xff" * (-4 * len(self.chains) % 512)


def _entry(name, kind, sibling, child, start, size):
    encoded = name.encode("utf-16-le")
    return struct.pack(
        "<64sHBB3I36xIQ", encoded, len(encoded) + 2, kind, 1, NONE, sibling, child, start, size
    )


def doc(*paragraphs, flags=0, more=None):
    return compound(doc_streams(*paragraphs, flags=flags) | (more or {}))


def doc_streams(*paragraphs, flags=0):
    text = "".join(f"{paragraph}\r" for paragraph in paragraphs)
    pieces = struct.pack("<BI2IHIH", 2, 16, 0, len(text), 0, 1024, 0)
    header = bytearray(1024)
    struct.pack_into("<2H6xH", header, 0, 0xA5EC, 0xC1, 0x1204 | flags)
    for offset, value in (32, 14), (62, 22), (152, 93):  # the lengths of its three arrays
        struct.pack_into("<H", header, offset, value)
    struct.pack_into("<I", header, 76, len(text))
    struct.pack_into("<2I", header, 0x1A2, 0, len(pieces))
    return {"WordDocument": bytes(header) + text.encode("utf-16-le"), "1Table": pieces}


def xls(**sheets):
    return compound({"Workbook": workbook(**sheets)})


def workbook(**sheets):
    """Each sheet has one row."""

    def record(kind, data=b""):
        return struct.pack("<2H", kind, len(data)) + data

    def substream(kind, records):
        return record(0x809, struct.pack("<2H12x", 0x600, kind)) + b"".join(records) + record(0xA)

    def label(column, text):
        return record(0x204, struct.pack("<4HB", 0, column, 0, len(text), 1) + text.encode("utf-16-le"))

    bodies = [substream(0x10, [label(*cell) for cell in enumerate(row)]) for row in sheets.values()]
    offset, listing = 24 + sum(12 + len(name) for name in sheets), []
    for name, body in zip(sheets, bodies, strict=True):
        listing.append(record(0x85, struct.pack("<I2xBx", offset, len(name)) + name.encode()))
        offset += len(body)
    return substream(5, listing) + b"".join(bodies)


def ppt(*slides, objects=()):
    """Each slide is a title and a text."""

    def record(kind, data, version=0):
        return struct.pack("<2HI", version, kind, len(data)) + data

    def text(role, words):
        return record(3999, struct.pack("<I", role)) + record(4000, words.encode("utf-16-le"))

    listing = b"".join(
        record(1011, struct.pack("<5I", number, 0, 2, 255 + number, 0)) + text(0, title) + text(1, body)
        for number, (title, body) in enumerate(slides, 1)
    )
    stored = b"".join(
        record(4113, struct.pack("<I", len(each)) + zlib.compress(each), 16) for each in objects
    )
    return compound({"PowerPoint Document": record(1000, record(4080, listing, 15), 15) + stored})


def properties(values, header_size=8, codec=None):
    """The storage of an Outlook message, recipient or attachment. With a codec, its strings are narrow."""
    storage, table = {}, bytes(header_size)
    for tag, value in values.items():
        if isinstance(tag, str):
            storage[tag] = value
        elif isinstance(value, int):
            table += struct.pack("<2H4xQ", 3, tag, value)
        elif isinstance(value, str):
            storage[f"__substg1.0_{tag:04X}{'001E' if codec else '001F'}"] = value.encode(
                codec or "utf-16-le"
            )
        else:
            storage[f"__substg1.0_{tag:04X}{'000D' if isinstance(value, dict) else '0102'}"] = value
    return {**storage, "__properties_version1.0": table}


def msg(values, codec=None):
    return compound(properties(values, 32, codec))


def packaged(name, content):
    """The storage of a file that was dropped into an Office document."""
    path = f"C:\\Temp\\{name}\0".encode()
    body = b"\2\0" + name.encode() + b"\0" + path + struct.pack("<2I", 0x30000, len(path)) + path
    body += struct.pack("<I", len(content)) + content
    return {"\x01Ole10Native": struct.pack("<I", len(body)) + body}
