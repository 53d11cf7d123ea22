import datetime
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from crawler import formats
from crawler.model import Document, Kind, Unreadable, Via
from crawler.source import Source
from tests.crawler.formats.pdf.books import MANUAL, book, stream
from tests.crawler.formats.samples import document, drawn, pdf, read, targets, texts

LEFT = ["The left column tells of an old", "dam that stands in the valley", "above the quiet mill town."]
RIGHT = ["The right column is about a bak-", "ery and its famous sourdough", "loaves, sold every morning."]
SCAN = "q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q "
SPLICES = [
    b"",
    b" ",
    b"0",
    b"-",
    b"9" * 40,
    b"\0",
    b"\r",
    b"\xad",
    b"\\002",
    b"(",
    b"[",
    b"/",
    b" 0 Tf ",
    b" 1 0 R",
]


def text_of(*pages, **extras):
    return texts(document("a.pdf", pdf(*pages, **extras)))


def test_paragraphs_are_parted_by_space_and_know_their_page():
    found = document("a.pdf", pdf(drawn("Cover."), drawn("One line", "and more.") + drawn("Next.", top=640)))
    assert [(p.text, p.page) for p in found.passages] == [
        ("Cover.", 1),
        ("One line and more.", 2),
        ("Next.", 2),
    ]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["The \\001nal hydro-", "electric dam."], "The final hydroelectric dam."),
        (["Its Anglo-", "Saxon name."], "Its Anglo-Saxon name."),
        (["A well-known and well-", "known tale."], "A well-known and well-known tale."),
    ],
)
def test_broken_words_are_whole_and_compounds_keep_their_hyphen(lines, expected):
    assert text_of(drawn(*lines)) == [expected]


def test_a_word_cut_by_a_page_break_is_whole():
    pages = drawn("It is a hydro-") + drawn("1", top=50), drawn("electric dam.")
    assert text_of(*pages) == ["It is a hydroelectric", "1", "dam."]


@pytest.mark.parametrize(
    "page",
    [
        drawn(*LEFT) + drawn(*RIGHT, left=320),
        "".join(
            drawn(left, top=700 - 14 * n) + drawn(right, left=320, top=700 - 14 * n)
            for n, (left, right) in enumerate(zip(LEFT, RIGHT, strict=True))
        ),
    ],
    ids=["down", "across"],
)
def test_columns_are_read_in_turn_however_they_are_drawn(page):
    assert text_of(page) == [" ".join(LEFT), " ".join(RIGHT).replace("- ", "")]


def test_large_type_is_a_heading_and_stands_in_for_a_junk_title():
    info = b"<</Title(Microsoft Word - x.doc)/Author(Ada Byron)/CreationDate(D:20240305120000)>>"
    content = pdf(drawn("Dams", top=740, size=20) + drawn(*LEFT), trailer="/Info 9 0 R")
    found = document("a.pdf", content.replace(b"trailer", b"9 0 obj\n%s\nendobj\ntrailer" % info))
    assert (found.title, found.passages[0].kind) == ("Dams", Kind.HEADING)
    assert (targets(found, Via.SHARED), found.date) == (["author:Ada Byron"], datetime.date(2024, 3, 5))


def test_links_comments_and_form_entries_are_read():
    annotations = (
        "<</Subtype/Link/Rect[70 695 200 712]/A<</S/URI/URI(https://example.org/)>>>>"
        "<</Subtype/Link/Rect[0 0 1 1]/A<</S/GoToR/F(my notes.pdf)>>>>"
        "<</Subtype/Text/Contents(Check this)>><</Subtype/Widget/FT/Tx/V(Typed in)>>"
    )
    found = document("a.pdf", pdf(drawn("Tide tables"), annotations=annotations))
    assert texts(found) == ["Tide tables", "Check this", "Typed in"]
    assert (targets(found), found.links[0].text) == (
        ["https://example.org/", "my%20notes.pdf"],
        "Tide tables",
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.4\n\0\1 cut", "damaged"),
        (pdf("0 0 9 9 re f"), "no text"),
        (pdf("", trailer=f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O({'o' * 32})/U({'u' * 32})>>"), "locked"),
    ],
)
def test_an_unreadable_pdf_names_its_cause(content, cause):
    with pytest.raises(Unreadable, match=f"^{cause}"):
        document("a.pdf", content)


def test_a_form_field_may_inherit_its_value():
    content = book(
        drawn("Name:"),
        page="/Annots[91 0 R]",
        catalog="/AcroForm<</Fields[90 0 R]>>",
        objects=[
            "<</FT/Tx/T(name)/V(Ada Byron)/Kids[91 0 R]>>",
            "<</Subtype/Widget/Parent 90 0 R/Rect[0 0 9 9]>>",
        ],
    )
    assert texts(document("a.pdf", content)) == ["Name:", "Ada Byron"]


def with_files(first, second):
    return book(
        drawn("An invoice."),
        catalog="/Names<</EmbeddedFiles<</Names[(a)<</F(data.txt)/EF<</F 90 0 R>>>>]>>>>",
        page="/Annots[<</Subtype/FileAttachment/FS<</F(pinned.pdf)/EF<</F 91 0 R>>>>>>]",
        objects=[stream(first), stream(second)],
    )


def test_embedded_and_pinned_files_are_documents_that_the_pdf_links_to():
    outer, *inner = read("a.pdf", with_files("Nougat", pdf(drawn("Biscuits")).decode("latin-1")))
    assert [(each.id, texts(each)) for each in inner] == [
        ("/files/a.pdf#data.txt", ["Nougat"]),
        ("/files/a.pdf#pinned.pdf", ["Biscuits"]),
    ]
    assert targets(outer, Via.ID) == [each.id for each in inner]


def test_an_embedded_file_past_the_limit_costs_only_itself():
    outer, problem, *_ = read("a.pdf", with_files("Nougat " * 200_000, ""), unpacked_megabytes=1)
    assert texts(outer) == ["An invoice."]
    assert problem.position == "attachment data.txt" and "limits.unpacked_megabytes" in problem.reason


def test_only_scanned_pages_are_asked_of_ocr_and_a_stamp_does_not_hide_one():
    content = pdf(drawn("Typed."), SCAN, "", SCAN + drawn("Scanned by Acme"))
    source = Source("/a.pdf", "a.pdf", content, scan_text=lambda scan: f"Read on {scan.page}")
    [found] = formats.read(source)
    assert [(p.page, p.text) for p in found.passages] == [
        (1, "Typed."),
        (2, "Read on 2"),
        (4, "Scanned by Acme"),
        (4, "Read on 4"),
    ]


STAMP = drawn(*["Downloaded from the county records office, for personal use only."] * 4, size=8, top=400)


def shown_to_ocr(content):
    shown = []
    list(formats.read(Source("/a.pdf", "a.pdf", content, scan_text=lambda scan: shown.append(scan.render()))))
    return shown


def test_a_scan_with_a_long_stamp_is_shown_to_ocr_without_the_stamp():
    [page] = shown_to_ocr(pdf(SCAN + STAMP))
    assert len(page.getcolors()) == 1


@pytest.mark.parametrize(("scale", "count"), [(0.95, 1), (0.3, 0)])
def test_a_scan_that_was_wrapped_in_a_form_for_stamping_counts_by_its_size_on_the_page(scale, count):
    form = stream(SCAN).replace("<<", "<</Subtype/Form/BBox[0 0 612 792]", 1)
    content = book(f"q {scale} 0 0 {scale} 0 0 cm /S Do Q {STAMP}", objects=[form])
    assert len(shown_to_ocr(content.replace(b"/Resources<<", b"/Resources<</XObject<</S 90 0 R>>"))) == count


@pytest.mark.parametrize(
    "page",
    [SCAN + "3 Tr " + STAMP, SCAN + drawn(*LEFT * 14), SCAN.replace("792", "450") + STAMP],
    ids=["read by another program", "text on a background", "a figure and its caption"],
)
def test_a_picture_on_a_page_that_has_its_own_text_is_no_scan(page):
    assert not shown_to_ocr(pdf(page))


def test_unread_scans_say_how_to_turn_ocr_on():
    problem, _ = read("a.pdf", pdf(drawn("Typed."), SCAN, SCAN))
    assert problem.position == "page 2 and 1 more" and "index --ocr" in problem.reason
    with pytest.raises(Unreadable, match=r"^no text, only images.*index --ocr"):
        read("a.pdf", pdf(SCAN))


def test_threads_may_read_at_once():
    content = pdf(*[drawn(*LEFT)] * 20)
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda _: document("a.pdf", content), range(32)))
    assert found == [document("a.pdf", content)] * 32


def test_a_mutated_pdf_is_read_or_refused():
    samples = [MANUAL, with_files("Nougat", ""), pdf(SCAN, drawn("R e m i n d e r", *RIGHT))]
    rng = random.Random(0)
    outcomes = set()
    for _ in range(300):
        content = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 12)):
            place = rng.randrange(len(content))
            content[place : place + rng.randint(0, 2)] = rng.choice(SPLICES)
        try:
            outcomes.add(type(read("a.pdf", bytes(content))[-1]))
        except Unreadable:
            outcomes.add(Unreadable)
    assert outcomes == {Document, Unreadable}
