import pytest

from crawler.model import Unreadable
from crawler.sections import sections
from tests.crawler.formats.compound import compound, doc, ppt, xls
from tests.crawler.formats.samples import document, docx, paragraph, texts


def outline(found):
    return [
        (each.headings, each.passages[-1].page, each.passages[-1].text) for each in sections(found.passages)
    ]


def test_each_sheet_is_a_section_under_its_name():
    found = document("a.xls", xls(Fleet=["Keel", "Да"], Empty=[], Crew=["Ada"]))
    assert outline(found) == [(("Fleet",), 1, "Keel | Да"), (("Empty",), 2, "Empty"), (("Crew",), 3, "Ada")]
    assert found.title == ""


def test_each_slide_is_a_section_under_its_title():
    found = document("a.ppt", ppt(("Plan", "Dredge"), ("Cost", "High")))
    assert outline(found) == [(("Plan",), 1, "Dredge"), (("Cost",), 2, "High")]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.doc", "{\\rtf1 Tides}"),
        ("a.doc", docx(paragraph("Tides"))),
        ("a.xls", "<html><table><td>Tides"),
        ("a.docx", doc("Tides")),
        ("letter", doc("Tides")),
    ],
    ids=lambda value: value[:6] if isinstance(value, str) else "",
)
def test_a_file_saved_under_another_format_s_name_is_read(name, content):
    assert texts(document(name, content)) == ["Tides"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (doc("Tides", flags=0x100), "locked"),
        (doc("Tides")[:700], "damaged"),
        (compound({"x": b"y"}), "binary"),
    ],
    ids=["locked", "cut", "other"],
)
def test_an_unreadable_file_names_its_cause(content, cause):
    with pytest.raises(Unreadable, match=f"^{cause}"):
        document("a.doc", content)
