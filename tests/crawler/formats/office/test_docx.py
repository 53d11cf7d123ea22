import datetime

from crawler.model import Kind, Via
from tests.crawler.formats.samples import (
    WORD,
    document,
    docx,
    paragraph,
    relationships,
    run,
    targets,
    texts,
)

RELATED = "word/_rels/document.xml.rels"


def test_word_text_is_read_as_it_stands_after_tracked_changes():
    changes = f"<w:ins>{run('believ')}</w:ins><w:moveFrom>{run('gone')}</w:moveFrom>"
    body = f"<w:p>{run('un')}{changes}{run('able')}</w:p>"
    assert texts(document("a.docx", docx(body))) == ["unbelievable"]


def test_a_typed_note_mark_is_raised():
    mark = '<w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>12</w:t></w:r>'
    assert texts(document("a.docx", docx(f"<w:p>{run('treaty')}{mark}{run('3')}</w:p>"))) == ["treaty¹²3"]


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
