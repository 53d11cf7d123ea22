from xml.sax.saxutils import quoteattr

import pytest

from crawler.model import Unreadable
from tests.crawler.formats.samples import (
    WORD,
    document,
    relationships,
    texts,
    zipped,
)


def workbook(cells, shared="", code="General"):
    parts = {
        "xl/workbook.xml": f'<book {WORD}><sheets><sheet name="Fleet" r:id="worksheet"/></sheets></book>',
        "xl/_rels/workbook.xml.rels": relationships(worksheet="1.xml", sharedStrings="s.xml", styles="f.xml"),
        "xl/1.xml": f'<sheet xmlns="urn:sheet"><row>{cells}</row></sheet>',
        "xl/s.xml": f'<sst xmlns="urn:sheet"><si>{shared}</si></sst>',
        "xl/f.xml": f'<styles><numFmts><numFmt numFmtId="164" formatCode={quoteattr(code)}/></numFmts>'
        '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styles>',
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


@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [
        ("[h]:mm", 1.5, "36:00"),
        ("[mm]:ss", 0.0625, "90:00"),
        ("h:mm:ss AM/PM", 45356.75001, "18:00:01"),
        ("00000", 2134, "02134"),
        (r"[<=9999999]###\-####;\(###\)\ 000\-0000", 2125550142, "(212) 555-0142"),
        ("0.0%", 0.125, "12.5%"),
        ("0%", 0.125, "13%"),
        ('#,##0.00 "days";[Red]-#,##0.00', 1234.5, "1234.50"),
        ("[$€-407] 0.0#", 2.675, "2.68"),
        ("0.00E+00", 1234.5, "1234.5"),
        ("General", 1234567890123456, "1234567890123456"),
        ("d/m/yy", 15, "1900-01-15"),
        ("[$-409]mmmm", 45356, "2024-03-05"),
        ("dd.mm.yyyy hh:mm", 45356.5, "2024-03-05 12:00"),
        ("dd.mm.yyyy", 1e30, "1e+30"),
    ],
)
def test_a_number_is_read_in_its_format(code, value, shown):
    assert texts(document("a.xlsx", workbook(f'<c s="2"><v>{value}</v></c>', code=code)))[1] == shown
