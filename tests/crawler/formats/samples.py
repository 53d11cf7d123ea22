"""Builds small files of each format, and reads them."""

import io
import tarfile
import zipfile

import py7zr

from crawler import formats
from crawler.model import Document, Problem, Via
from crawler.source import Limits, Source

WORD = 'xmlns:w="urn:word" xmlns:r="urn:relationships" xmlns:a="urn:drawing"'


def read(name, content, **limits):
    data = content.encode() if isinstance(content, str) else content
    return list(formats.read(Source(f"/files/{name}", name, data, limits=Limits(**limits))))


def document(name, content):
    [only] = read(name, content)
    return only


def contents(items):
    """The texts of each document, by the part of its id after the file's."""
    return {each.id.partition("#")[2]: texts(each) for each in items if isinstance(each, Document)}


def causes(items):
    return {each.position: each.reason.split(":")[0] for each in items if isinstance(each, Problem)}


def texts(document):
    return [passage.text for passage in document.passages]


def targets(document, via=Via.HREF):
    return [link.target for link in document.links if link.via == via]


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def tarred(parts, mode="w"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, content in parts.items():
            data = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(name)
            entry.size, entry.mtime = len(data), 1_000_036_800  # noon on 2001-09-09
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def seven_zipped(parts, onto=b"", **options):
    """The parts make one block, which is added to the archive `onto`."""
    buffer = io.BytesIO(onto)
    options.setdefault("filters", [{"id": py7zr.FILTER_LZMA2, "preset": 0}])
    with py7zr.SevenZipFile(buffer, "a" if onto else "w", **options) as archive:
        for name, content in parts.items():
            archive.writestr(content, name)
    return buffer.getvalue()


def relationships(**targets):
    """Each keyword is a relationship's id, and its kind once any digits are dropped."""
    entries = "".join(
        f'<Relationship Id="{id}" Type="urn:types/{id.rstrip("0123456789")}" Target="{target}"'
        + (' TargetMode="External"/>' if id.startswith("hyperlink") else "/>")
        for id, target in targets.items()
    )
    return f"<Relationships>{entries}</Relationships>"


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def paragraph(text):
    return f"<w:p>{run(text)}</w:p>"


def docx(body, parts=None):
    main = f"<w:document {WORD}><w:body>{body}</w:body></w:document>"
    return zipped({"word/document.xml": main, **(parts or {})})


def odf(body, parts=None):
    names = 'xmlns:o="urn:office" xmlns:t="urn:text" xmlns:x="urn:xlink"'
    return zipped({"content.xml": f"<o:content {names}><o:body>{body}</o:body></o:content>", **(parts or {})})


def epub(*chapters, parts=None):
    numbers = range(len(chapters))
    items = "".join(
        f'<item id="c{n}" href="c%20{n}.html" media-type="text/html"/>' for n in reversed(numbers)
    )
    spine = "".join(f'<itemref idref="c{n}"/>' for n in numbers)
    metadata = "<metadata><title>Sea Tales</title><creator>Ada Byron</creator><date>1999</date></metadata>"
    return zipped(
        {
            "META-INF/container.xml": '<container><rootfile full-path="book/all.opf"/></container>',
            "book/all.opf": f"<opf>{metadata}<manifest>{items}</manifest><spine>{spine}</spine></opf>",
            **{f"book/c {n}.html": chapter for n, chapter in enumerate(chapters)},
            **(parts or {}),
        }
    )


def drawn(*lines, left=72, top=700, size=12):
    """The drawing operators for some lines of a PDF. Byte 1 is the fi ligature."""
    shown = "".join(f"({line}) Tj T* " for line in lines)
    return f"BT /F {size} Tf 14 TL {left} {top} Td {shown}ET "


def pdf(*pages, annotations="", catalog="", trailer=""):
    font = "<</Type/Font/Subtype/Type1/BaseFont/Times-Roman/Encoding<</Differences[1/fi]>>>>"
    kids = " ".join(f"{3 + 2 * n} 0 R" for n in range(len(pages)))
    objects = [f"<</Type/Catalog/Pages 2 0 R{catalog}>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for n, operators in enumerate(pages):
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<</Font<</F{font}>>>>"
            f"/Annots[{annotations}]/Contents {4 + 2 * n} 0 R>>"
        )
        objects.append(f"<</Length {len(operators)}>>\nstream\n{operators}\nendstream")
    body = "".join(f"{number} 0 obj\n{content}\nendobj\n" for number, content in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R{trailer}>>\n%%EOF\n".encode("latin-1")


def placed(found):
    return [(passage.line, passage.kind, passage.text) for passage in found.passages]
