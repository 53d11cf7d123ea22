import pytest

from crawler.model import Unreadable
from tests.crawler.formats.samples import (
    WORD,
    document,
    relationships,
    texts,
    zipped,
)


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
