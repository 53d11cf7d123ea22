import datetime
import io
import random

import pytest
from PIL import ExifTags, Image, PngImagePlugin

from crawler import formats
from crawler.dates.documents import date_of
from crawler.model import Document, Unreadable, Via
from crawler.ocr import AWAITS_OCR, MAX_SCAN_PIXELS
from crawler.source import Source
from tests.crawler.formats.samples import document, read, targets, texts

XMP = """<x:xmpmeta xmlns:x="adobe:ns:meta/" xmlns:r="urn:rdf" xmlns:dc="urn:dc" xmlns:p="urn:photoshop">
<r:Description p:City="Åhus"><dc:title><r:Alt><r:li>Meadows</r:li></r:Alt></dc:title>
<dc:subject><r:Bag><r:li>coast</r:li><r:li>birds</r:li></r:Bag></dc:subject></r:Description></x:xmpmeta>""".encode()


def picture(kind, size=(300, 200), mode="RGB", colour="white", **options):
    buffer = io.BytesIO()
    Image.new(mode, size, colour).save(buffer, kind, **options)
    return buffer.getvalue()


def exif(taken="", **tags):
    block = Image.Exif()
    block.update({ExifTags.Base[name]: value for name, value in tags.items()})
    if taken:
        block[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: taken}
    return block.tobytes()


def rendered(name, content):
    """The pictures that OCR would be shown."""
    shown = []

    def look_up(scan):
        shown.append(scan.render())
        return "Text"

    list(formats.read(Source(f"/{name}", name, content, scan_text=look_up)))
    return shown


@pytest.mark.parametrize("kind", ["JPEG", "WEBP", "PNG"])
def test_a_photo_has_its_caption_author_and_date_taken(kind):
    block = exif("2010:07:28 11:02:00", ImageDescription="Birds in Skåne".encode(), Artist="Ada Byron")
    found = document("a.jpg", picture(kind, exif=block))
    assert (texts(found), found.date) == (["Birds in Skåne"], datetime.date(2010, 7, 28))
    assert targets(found, Via.SHARED) == ["author:Ada Byron"]


def test_xmp_gives_title_keywords_and_place_and_comes_before_exif():
    found = document("a.jpg", picture("JPEG", xmp=XMP, exif=exif(XPTitle="Old".encode("utf-16-le"))))
    assert (found.title, texts(found)) == ("Meadows", ["Åhus", "coast; birds"])
    assert targets(found, Via.SHARED) == ["tag:coast", "tag:birds"]


def test_iptc_keywords_are_read():
    records = b"\x1c\x02\x19\x00\x05heron\x1c\x02\x19\x00\x05coast"
    block = b"Photoshop 3.0\x008BIM\x04\x04\0\0" + len(records).to_bytes(4) + records
    plain = picture("JPEG")
    content = plain[:2] + b"\xff\xed" + (len(block) + 2).to_bytes(2) + block + plain[2:]
    assert targets(document("a.jpg", content), Via.SHARED) == ["tag:heron", "tag:coast"]


def test_a_pngs_own_description_is_read():
    chunks = PngImagePlugin.PngInfo()
    chunks.add_text("Description", "A heron")
    assert texts(document("a.png", picture("PNG", pnginfo=chunks))) == ["A heron"]


def test_a_damaged_block_or_a_cameras_own_caption_costs_nothing_else():
    block = exif("2010:07:28 11:02:00", ImageDescription="OLYMPUS DIGITAL CAMERA  ")
    found = document("a.jpg", picture("JPEG", xmp=XMP[:99], exif=block))
    assert (texts(found), found.date) == ([], datetime.date(2010, 7, 28))


@pytest.mark.parametrize(("size", "awaits"), [((300, 200), True), ((256, 256), False), ((900, 4), False)])
def test_a_picture_awaits_ocr_unless_it_is_an_icon(size, awaits):
    uses = []
    with pytest.raises(Unreadable, match=r"^image") as refusal:
        list(formats.read(Source("/a.png", "a.png", picture("PNG", size), record_use=uses.append)))
    assert (AWAITS_OCR in uses, "index --ocr" in str(refusal.value)) == (awaits, awaits)


def test_each_page_of_a_tiff_is_read():
    content = picture("TIFF", save_all=True, append_images=[Image.new("1", (300, 200))])
    [found] = formats.read(Source("/a.tif", "a.tif", content, scan_text=lambda scan: f"On {scan.page}\nMore"))
    assert [(p.page, p.text) for p in found.passages] == [(1, "On 1"), (1, "More"), (2, "On 2"), (2, "More")]


def test_ocr_is_shown_a_large_photo_upright_and_smaller():
    [shown] = rendered("a.jpg", picture("JPEG", (4000, 2000), "L", exif=exif(Orientation=6)))
    assert shown.mode == "RGB" and shown.height == pytest.approx(2 * shown.width, abs=2)
    assert shown.width * shown.height == pytest.approx(MAX_SCAN_PIXELS, rel=0.01)


@pytest.mark.parametrize(("mode", "colour"), [("RGBA", (0, 0, 0, 0)), ("I;16", 40000)])
def test_clear_and_deep_pictures_turn_neither_black_nor_white(mode, colour):
    [shown] = rendered("a.png", picture("PNG", mode=mode, colour=colour))
    assert 100 < shown.getpixel((0, 0))[0] < 200


def test_a_mutated_picture_is_read_or_refused():
    block = exif("2010:07:28 11:02:00", ImageDescription="Birds")
    samples = [picture(kind, (140, 14), exif=block, xmp=XMP) for kind in ("JPEG", "PNG", "WEBP")]
    samples.append(picture("TIFF", (140, 14), "1", save_all=True, append_images=[Image.new("1", (140, 14))]))
    rng = random.Random(0)
    outcomes = set()
    for _ in range(400):
        content = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 4)):
            content[rng.randrange(len(content))] = rng.choice([0, 1, 255, rng.randrange(256)])
        try:
            rendered("a.jpg", bytes(content))
            outcomes.add(type(read("a.jpg", bytes(content))[-1]))
        except Unreadable:
            outcomes.add(Unreadable)
    assert outcomes == {Document, Unreadable}


@pytest.mark.parametrize(
    ("name", "created", "original", "date"),
    [
        ("a.jpg", "1975-07-04T12:00", "", "1975-07-04"),
        ("a.jpg", "", "1975:07:04 12:00:00", "1975-07-04"),
        ("a.jpg", "1975-07", "", "1975-07"),
        ("a.jpg", "0000-00-00", "1975:07:04 12:00:00", "1975-07-04"),
        ("1975-07-04 wedding.jpg", "", "", "1975-07-04"),
        ("a.jpg", "", "0000:00:00 00:00:00", "2024-03-05"),
    ],
)
def test_a_photo_is_dated_by_its_scanning_only_if_nothing_says_when_it_was_taken(
    name, created, original, date
):
    xmp = f'<x CreateDate="2024-03-05T10:00:00" DateCreated="{created}"/>'.encode()
    assert date_of(document(name, picture("JPEG", xmp=xmp, exif=exif(original))), name).isoformat() == date
