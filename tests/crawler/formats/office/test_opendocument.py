from tests.crawler.formats.samples import (
    document,
    odf,
    targets,
    texts,
)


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
        [("Plan", 1), ("Slide 2", 2), ("Speak up", 2)],
    )


def test_a_heading_s_number_and_a_shape_do_not_stick_to_words():
    body = "<t:h><t:number>1</t:number>Tides</t:h><t:p>High <t:path><t:p>Shape</t:p></t:path>water</t:p>"
    assert texts(document("a.odt", odf(f"<o:text>{body}</o:text>"))) == ["Tides", "High water", "Shape"]
