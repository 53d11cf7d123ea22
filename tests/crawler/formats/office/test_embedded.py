import struct

from crawler.model import Via
from tests.crawler.formats.compound import compound, doc, doc_streams, packaged, ppt, workbook, xls
from tests.crawler.formats.samples import (
    contents,
    docx,
    drawn,
    odf,
    paragraph,
    pdf,
    read,
    relationships,
    targets,
)


def test_embedded_files_are_documents_but_equations_and_a_chart_s_data_are_not():
    inner = docx(paragraph("Inner"))
    parts = {
        "word/embeddings/Letter.docx": inner,
        "word/embeddings/object1.bin": compound(packaged("notes.txt", b"Dropped")),
        "word/embeddings/object2.bin": compound({"CONTENTS": pdf(drawn("Printed"))}),
        "word/embeddings/object3.bin": xls(Fleet=["Keel"]),
        "word/embeddings/object4.bin": compound({"Package": inner}),
        "word/embeddings/object5.bin": compound({"Equation Native": b"x"}),
        "word/embeddings/object6.bin": xls(Fleet=["Cut"])[:600],
        "word/embeddings/data.xlsx": b"",
        "word/charts/chart1.xml": "<chart/>",
        "word/charts/_rels/chart1.xml.rels": relationships(package="../embeddings/data.xlsx"),
    }
    items = read("a.docx", docx(paragraph("Outer"), parts))
    assert contents(items) == {
        "": ["Outer"],
        "Letter.docx": ["Inner"],
        "notes.txt": ["Dropped"],
        "object2.pdf": ["Printed"],
        "object3.xls": ["Fleet", "Keel"],
        "object4.docx": ["Inner"],
    }
    assert targets(items[0], Via.ID) == [each.id for each in items[1:]]


def test_old_word_files_and_opendocument_texts_hold_files_too():
    dropped = packaged("notes.txt", b"Dropped")
    manifest = '<m><e full-path="Object 1" media-type="application/vnd.sun.star.oleobject"/></m>'
    parts = {"META-INF/manifest.xml": manifest, "Object 1": compound(dropped)}
    expected = {"": ["Outer"], "notes.txt": ["Dropped"]}
    assert contents(read("a.doc", doc("Outer", more={"ObjectPool": {"_1": dropped}}))) == expected
    assert contents(read("a.odt", odf("<o:text><t:p>Outer</t:p></o:text>", parts))) == expected


def test_an_old_file_inside_another_is_read():
    pool = {"_1": {"Workbook": workbook(Fleet=["Keel"])}, "_2": doc_streams("Inner")}
    found = contents(read("a.doc", doc("Outer", more={"ObjectPool": pool})))
    assert found.pop("")[0] == "Outer"
    assert found == {"object1.xls": ["Fleet", "Keel"], "object2.doc": ["Inner"]}


def test_an_old_presentation_holds_files():
    objects = xls(Fleet=["Keel"]), b"not an object", compound(packaged("notes.txt", b"Dropped"))
    assert contents(read("a.ppt", ppt(("Title", "Outer"), objects=objects))) == {
        "": ["Title", "Outer"],
        "object1.xls": ["Fleet", "Keel"],
        "notes.txt": ["Dropped"],
    }


def test_rtf_holds_files_in_hexadecimal_or_binary():
    def ole(kind, native):
        return struct.pack("<3I", 0x501, 2, len(kind)) + kind + struct.pack("<8xI", len(native)) + native

    sheet = ole(b"Excel.Sheet.8\0", xls(Fleet=["Keel"]))
    dropped = ole(b"Package\0", packaged("notes.txt", b"Dropped")["\x01Ole10Native"][4:])
    objects = sheet.hex("\n", 39).encode(), b"01zz", rb"\bin%d %b" % (len(dropped), dropped)
    content = rb"{\rtf1 Outer%b}" % b"".join(rb"{\object\objemb{\*\objdata %b}}" % each for each in objects)
    assert contents(read("a.rtf", content)) == {
        "": ["Outer"],
        "object1.xls": ["Fleet", "Keel"],
        "notes.txt": ["Dropped"],
    }
