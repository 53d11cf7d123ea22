import datetime

import pytest

from crawler.model import Kind, Unreadable, Via
from tests.crawler.formats.samples import (
    WORD,
    document,
    docx,
    epub,
    odf,
    paragraph,
    relationships,
    run,
    targets,
    texts,
    zipped,
)

RELATED = "word/_rels/document.xml.rels"


def test_word_text_is_read_as_it_stands_after_tracked_changes():
    changes = f"<w:ins>{run('believ')}</w:ins><w:moveFrom>{run('gone')}</w:moveFrom>"
    body = f"<w:p>{run('un')}{changes}{run('able')}</w:p>"
    assert texts(document("a.docx", docx(body))) == ["unbelievable"]


def test_a_text_box_is_read_once_after_its_paragraph():
    box = f"<w:txbxContent>{paragraph('Boxed')}</w:txbxContent>"
    body = f"<w:p>{run('Be')}<w:Choice>{box}</w:Choice><w:Fallback>{box}</w:Fallback>{run('fore')}</w:p>"
    assert texts(document("a.docx", docx(body))) == ["Before", "Boxed"]


def test_a_drop_cap_begins_its_word():
    body = f'<w:p><w:pPr><w:framePr w:dropCap="drop"/></w:pPr>{run("O")}</w:p>{paragraph("nce")}'
    assert texts(document("a.docx", docx(body))) == ["Once"]


def test_a_table_row_is_one_passage():
    cells = f"<w:tc>{paragraph('a')}{paragraph('b')}</w:tc><w:tc>{paragraph('c')}</w:tc>"
    body = f"<w:tbl><w:tr>{cells}</w:tr></w:tbl>"
    assert [(p.text, p.kind) for p in document("a.docx", docx(body)).passages] == [("a b | c", Kind.ROW)]


def test_a_footnote_is_on_the_page_that_refers_to_it():
    body = (
        paragraph("One") + f'<w:p><w:lastRenderedPageBreak/>{run("Two")}<w:footnoteReference w:id="7"/></w:p>'
    )
    parts = {
        RELATED: relationships(footnotes="notes.xml", header="/word/top.xml"),
        "word/notes.xml": f'<w:all {WORD}><w:footnote w:id="7">{paragraph("Note")}</w:footnote></w:all>',
        "word/top.xml": f"<w:hdr {WORD}>{paragraph('Top')}</w:hdr>",
    }
    found = document("a.docx", docx(body, parts))
    assert [(p.text, p.page) for p in found.passages] == [("One", 1), ("Two", 2), ("Note", 2), ("Top", 0)]


def test_word_links_come_from_relationships_and_fields():
    field = r'<w:instrText>HYPERLINK "..\\my </w:instrText><w:instrText>plan.pdf"</w:instrText><w:fldChar/>'
    body = f'<w:p><w:hyperlink r:id="hyperlink">{run("tides")}</w:hyperlink>{field}</w:p>'
    found = document("a.docx", docx(body, {RELATED: relationships(hyperlink="https://example.org/")}))
    assert (targets(found), found.links[0].text) == (["https://example.org/", "../my%20plan.pdf"], "tides")


def test_a_heading_in_any_language_replaces_placeholder_properties():
    parts = {
        RELATED: relationships(styles="styles.xml"),
        "word/styles.xml": f'<s {WORD}><style w:styleId="Titre1"><name w:val="heading 1"/></style></s>',
        "_rels/.rels": relationships(**{"core-properties": "core.xml"}),
        "core.xml": "<p><title>Untitled</title><creator>Microsoft Office User; Ada Byron</creator>"
        "<keywords>Boats</keywords><modified>2024-03-05T10:00:00Z</modified></p>",
    }
    found = document(
        "a.docx", docx(f'<w:p><w:pPr><w:pStyle w:val="Titre1"/></w:pPr>{run("Marées")}</w:p>', parts)
    )
    assert (found.title, found.date) == ("Marées", datetime.date(2024, 3, 5))
    assert targets(found, Via.SHARED) == ["author:Ada Byron", "tag:boats"]


def test_html_embedded_in_a_word_file_is_read():
    parts = {RELATED: relationships(aFChunk="part.html"), "word/part.html": "<p>Merged in"}
    assert texts(document("a.docx", docx("", parts))) == ["Merged in"]


def slide(**shapes):
    markup = "".join(
        f'<sp><nv><nvPr><ph type="{role}"/></nvPr></nv>{paragraph(text)}</sp>'
        for role, text in shapes.items()
    )
    return f"<sld {WORD}><cSld><spTree>{markup}</spTree></cSld></sld>"


def test_slides_come_in_show_order_with_titles_first_and_notes_last():
    order = '<sldId id="1" r:id="slide2"/><sldId id="2" r:id="slide1"/>'
    parts = {
        "ppt/presentation.xml": f"<show {WORD}><sldIdLst>{order}</sldIdLst></show>",
        "ppt/_rels/presentation.xml.rels": relationships(slide1="1.xml", slide2="2.xml"),
        "ppt/1.xml": slide(body="End"),
        "ppt/2.xml": slide(body="Point", sldNum="1", title="Plan"),
        "ppt/_rels/2.xml.rels": relationships(notesSlide="n.xml", chart="c.xml"),
        "ppt/n.xml": slide(body="Speak up"),
        "ppt/c.xml": "<chart><strCache><v>North</v><v>South</v></strCache></chart>",
    }
    found = document("a.pptx", zipped(parts))
    assert texts(found) == ["Plan", "Point", "North | South", "Speak up", "End"]
    assert (found.title, [p.page for p in found.passages]) == ("Plan", [1, 1, 1, 1, 2])


def workbook(cells, shared):
    parts = {
        "xl/workbook.xml": f'<book {WORD}><sheets><sheet name="Fleet" r:id="worksheet"/></sheets></book>',
        "xl/_rels/workbook.xml.rels": relationships(worksheet="1.xml", sharedStrings="s.xml", styles="f.xml"),
        "xl/1.xml": f'<sheet xmlns="urn:sheet"><row>{cells}</row></sheet>',
        "xl/s.xml": f'<sst xmlns="urn:sheet"><si>{shared}</si></sst>',
        "xl/f.xml": '<styles><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styles>',
    }
    return zipped(parts)


def test_cells_are_read_as_excel_shows_them():
    cells = (
        '<c t="s"><v>0</v></c><c s="1"><v>45356</v></c><c><f>0.1+0.2</f><v>0.30000000000000004</v></c>'
        '<c/><c t="inlineStr"><is><t>a_x000D_b</t></is></c><c t="b"><v>1</v></c>'
    )
    found = document("a.xlsx", workbook(cells, "<r><t>Hal</t></r><r><t>yard</t></r><rPh><t>guide</t></rPh>"))
    assert texts(found) == ["Fleet", "Halyard | 2024-03-05 | 0.3 | a b | TRUE"]


def test_one_string_in_countless_cells_is_refused():
    with pytest.raises(Unreadable, match=r"^too large"):
        document("a.xlsx", workbook('<c t="s"><v>0</v></c>' * 2000, f"<t>{'x' * 100_000}</t>"))


def test_opendocument_text_has_headings_notes_pages_and_links():
    body = (
        "<o:text><t:tracked-changes><t:p>gone</t:p></t:tracked-changes><t:h>Tides</t:h><t:soft-page-break/>"
        "<t:p>High<t:note><t:note-citation>1</t:note-citation><t:note-body><t:p>Note</t:p></t:note-body></t:note>"
        '<t:s t:c="999999999"/><t:a x:href="../b.odt">water</t:a></t:p></o:text>'
    )
    found = document("a.odt", odf(body))
    assert [(p.text, p.page) for p in found.passages] == [("Tides", 1), ("High water", 2), ("Note", 2)]
    assert (found.title, targets(found)) == ("Tides", ["b.odt"])


def test_a_repeated_spreadsheet_row_is_read_once():
    cells = "<t:table-cell><t:p>Keel</t:p></t:table-cell><t:table-cell><t:p>9</t:p></t:table-cell>"
    row = f'<t:table-row t:number-rows-repeated="1000000">{cells}</t:table-row>'
    sheet = f'<t:table t:name="Fleet">{row}</t:table>'
    assert texts(document("a.ods", odf(f"<o:spreadsheet>{sheet}</o:spreadsheet>"))) == ["Fleet", "Keel | 9"]


def test_opendocument_slides_are_pages():
    first = '<t:page><t:frame t:class="title"><t:p>Plan</t:p></t:frame></t:page>'
    second = "<t:page><t:notes><t:p>Speak up</t:p></t:notes></t:page>"
    found = document("a.odp", odf(f"<o:presentation>{first}{second}</o:presentation>"))
    assert (found.title, [(p.text, p.page) for p in found.passages]) == (
        "Plan",
        [("Plan", 1), ("Speak up", 2)],
    )


def test_a_book_is_read_in_spine_order_and_links_only_outward():
    first = '<title/><p>See <a href="c%201.html">on</a> or <a href="https://example.org/">out</a>.'
    found = document("a.epub", epub(first, "<p>Second"))
    assert (texts(found), targets(found)) == (["See on or out.", "Second"], ["https://example.org/"])
    assert (found.title, found.date.year) == ("Sea Tales", 1999)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.docx", b"PK\3\4 cut", "damaged"),
        ("a.docx", zipped({"other": ""}), "damaged"),
        ("a.docx", docx("<w:p>"), "damaged"),
        ("a.docx", docx("<w:sdt>" * 5000 + "</w:sdt>" * 5000), "nested too deeply"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "locked"),
        ("a.odt", odf("", {"META-INF/manifest.xml": "<m><encryption-data/></m>"}), "locked"),
        (
            "a.epub",
            epub("", parts={"META-INF/encryption.xml": '<e><CipherReference URI="book/c%200.html"/></e>'}),
            "locked",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_package_names_its_cause(name, content, cause):
    with pytest.raises(Unreadable, match=f"^{cause}"):
        document(name, content)
