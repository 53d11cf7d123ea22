from crawler.sections import sections
from tests.crawler.formats.samples import (
    WORD,
    document,
    paragraph,
    relationships,
    texts,
    zipped,
)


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
    assert texts(found) == ["Plan", "Point", "North | South", "Speak up", "Slide 2", "End"]
    assert (found.title, [p.page for p in found.passages]) == ("Plan", [1, 1, 1, 1, 2, 2])
    assert [section.headings for section in sections(found.passages)] == [("Plan",), ("Slide 2",)]
