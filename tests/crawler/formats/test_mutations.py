"""Seeded damage to a small sample of each format. A reader may refuse the result, but may not fail."""

import gzip
import io
import random
import zipfile
from contextlib import suppress

import pytest

from crawler.formats.mail.outlook import Tag
from crawler.model import Problem, Unreadable
from tests.crawler.formats.compound import compound, doc, msg, packaged, ppt, properties, xls
from tests.crawler.formats.exports.test_exports import EXPORTS
from tests.crawler.formats.mail.test_tnef import WINMAIL
from tests.crawler.formats.markup.test_logseq import PAGE
from tests.crawler.formats.notes.test_drawings import CANVAS, DRAWING, SCENE
from tests.crawler.formats.notes.test_evernote import EXPORT
from tests.crawler.formats.office.test_pptx import slide
from tests.crawler.formats.office.test_xlsx import workbook
from tests.crawler.formats.organizer.test_calendar import CALENDAR
from tests.crawler.formats.organizer.test_contacts import CARDS
from tests.crawler.formats.samples import WORD, docx, read, relationships, seven_zipped, tarred, zipped
from tests.crawler.formats.test_json import CHAT
from tests.crawler.formats.test_registry import ENVELOPE, MAIL, SYNTAX, WRITERS
from tests.crawler.formats.test_subtitles import SUBRIP, WEBVTT
from tests.crawler.formats.web.test_epub import book
from tests.crawler.formats.web.test_webarchive import WEBARCHIVE

ROUNDS = 60
TEXTS = ["High tide at 6", "Keel and harbour", "Mooring 2024"]
MEMBERS = {"trip/a.md": "See [b](b.txt).", "trip/b.txt": "Tides", "c.zip": zipped({"d.txt": "Core"})}
MULTIPART = (
    f"{MAIL}Subject: =?gb2312?B?zajWqg==?=\nContent-Type: multipart/mixed; boundary=B\n\n"
    "--B\nContent-Type: text/plain; charset=utf-7\n\nAda wrote:\n> When?\nAt six.\n-- \nJean\n"
    "--B\nContent-Type: text/html\n\n<blockquote>Why?</blockquote>\n"
    "--B\nContent-Type: message/rfc822; name*=utf-8''a%20b\n\nSubject: Inner\n\nText\n--B--\n"
)
OUTLOOK = {
    Tag.SUBJECT: "Tides",
    Tag.BODY: "At six.",
    Tag.CODE_PAGE: 1252,
    Tag.SUBMIT_TIME: 133541136000000000,
    "__recip_version1.0_#00000000": properties({Tag.ADDRESS: "jean@example.org"}),
    "__attach_version1.0_#00000000": properties({Tag.FILE_NAME: "a.txt", Tag.ATTACHMENT_DATA: b"Keel"}),
}
SLIDES = {
    "ppt/presentation.xml": f'<show {WORD}><sldIdLst><sldId r:id="slide"/></sldIdLst></show>',
    "ppt/_rels/presentation.xml.rels": relationships(slide="1.xml"),
    "ppt/1.xml": slide(title="Plan", body="Dredge"),
}
SAMPLES = {extension: write(TEXTS) for extension, write in WRITERS.items()} | {
    "zip": zipped(MEMBERS),
    "lzma.zip": zipped(MEMBERS, zipfile.ZIP_LZMA),
    "bzip2.zip": zipped(MEMBERS, zipfile.ZIP_BZIP2),
    "tar": tarred(MEMBERS)[:3584],
    "tgz": gzip.compress(tarred(MEMBERS), mtime=0),
    "7z": seven_zipped(MEMBERS),
    "parts.eml": MULTIPART.encode(),
    "parts.mbox": f"{ENVELOPE}Content-Length: 4\n\nOne\n\n{ENVELOPE}{MULTIPART}".encode(),
    "msg": msg(OUTLOOK, "cp1252"),
    "objects.doc": doc(*TEXTS, more={"ObjectPool": {"_1": packaged("a.txt", b"Keel")}}),
    "objects.docx": docx("", {"word/embeddings/1.bin": compound(packaged("a.txt", b"Keel"))}),
    "xls": xls(Fleet=TEXTS),
    "ppt": ppt(("Plan", "Dredge")),
    "xlsx": workbook(
        '<c t="s"><v>0</v></c><c s="1"><v>45356</v></c><c s="2"><v>1.5</v></c>', "Keel", "[h]:mm"
    ),
    "pptx": zipped(SLIDES),
    "fonts.rtf": rb"{\rtf1\ansicpg1251{\fonttbl{\f1\fcharset128\cpg932 A;}}\uc1\u233?\f1\'82\'a0\cell\row}",
    "md": b"---\ntags: [a]\ndate: 2024-03-05\n---\n# Tides\n[[b#c|d]] #tag [@key] ^id\n\n| a |\n|-|\n| b |\n",
    "html": b'<title>T</title><nav><a href="a#b">c</a></nav><h1 id="x">Tides</h1><table><td>Keel</table>',
    "bib": b'@string{j = "Sea"}\n@article{k, author = {Ada and J\\"o}, title = {T}, journal = j, year = 99}',
    "dblp.xml": b'<dblp><article key="a"><author>Ada</author><title>T</title><cite>b</cite></article></dblp>',
    "vcf": CARDS.encode(),
    "ics": CALENDAR.encode(),
    "srt": SUBRIP.encode(),
    "vtt": WEBVTT.encode(),
    "json": CHAT.encode(),
    **{name: text.encode() for name, text in EXPORTS.items()},
    "winmail.dat": WINMAIL,
    "webarchive": WEBARCHIVE,
    "enex": EXPORT.encode(),
    "canvas": CANVAS.encode(),
    "excalidraw": SCENE.encode(),
    "excalidraw.md": DRAWING.encode(),
    "logseq.md": PAGE.encode(),
    "xhtml": b"<html><pre><![CDATA[a < b]]></pre></html>",
    "contents.epub": book({"1.xhtml": "<p>One", "2.svg": "<svg><text>Two</text></svg>"}, ncx={"2.svg": "II"}),
    "csv": b'id,name,day\n1,"Byron, Ada",2024-03-05\n2,Jean,2024-03-06\n',
}
EXTREMES = [b"\0", b"\xff", b"\x7f", b"\xff\xff\xff\x7f", b"\0\0\0\0"]


def mutated(sample, rng):
    if sample.startswith(b"PK") and rng.random() < 0.5:  # or else a checksum stops most damage at the door
        with zipfile.ZipFile(io.BytesIO(sample)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(list(parts))
        return zipped(parts | {name: mutated(parts[name], rng)})
    content = bytearray(sample)
    used = [at for at, byte in enumerate(sample) if byte not in (0, 255)]  # binary formats are mostly padding
    for at in rng.choices(used, k=rng.choice([1, 2, 4, 12])):
        new = rng.choice([rng.randbytes(1), rng.choice(SYNTAX).encode(), rng.choice(EXTREMES)])
        content[at : at + len(new)] = new
    return bytes(content[: rng.choice(used)] if rng.random() < 0.1 else content)


@pytest.mark.parametrize("extension", SAMPLES)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(extension):
    rng = random.Random(extension)
    assert not any(isinstance(item, Problem) for item in read(f"a.{extension}", SAMPLES[extension]))
    for _ in range(ROUNDS):
        with suppress(Unreadable):
            items = read(f"a.{extension}", mutated(SAMPLES[extension], rng))
            assert not [
                item for item in items if isinstance(item, Problem) and "reader failed" in item.reason
            ]
