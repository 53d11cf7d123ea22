import pytest

from tests.crawler.formats.samples import document, texts

FLAT_ODT = """<office:document xmlns:office="o" xmlns:s="s" xmlns:t="t"><office:automatic-styles>
<s:style s:name="T1"><s:text-properties s:text-position="super 58%"/></s:style></office:automatic-styles>
<office:body><office:text><t:p>The 19<t:span t:style-name="T1">th</t:span> treaty<t:span
t:style-name="T1">12</t:span> of 1802</t:p></office:text></office:body></office:document>"""


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.html", "<p>The 19<sup>th</sup> treaty<sup><a href='#n'>12</a></sup> of 1802"),
        ("a.md", "The 19<sup>th</sup> treaty<sup>12</sup> of 1802"),
        ("a.rtf", r"{\rtf1 The 19{\super th} treaty\super 12\nosupersub  of 1802}"),
        ("a.fodt", FLAT_ODT),
    ],
)
def test_a_note_mark_is_raised_and_a_raised_ending_stays_in_its_word(name, content):
    assert texts(document(name, content)) == ["The 19th treaty¹² of 1802"]
