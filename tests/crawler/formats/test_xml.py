from tests.crawler.formats.samples import document


def test_even_broken_xml_gives_its_text():
    markup = "<doc>\n<title>Tides</title>\n<p>High <b>water</b> &amp; low</p>"
    markup += '<x name="Neap"/>\n<q><![CDATA[1 < 2]]>'
    found = document("a.xml", markup)
    assert [(p.line, p.text) for p in found.passages] == [
        (2, "Tides"),
        (3, "High water & low"),
        (3, "Neap"),
        (4, "1 < 2"),
    ]


def test_names_that_html_reserves_and_tags_of_several_lines_keep_their_text_and_line():
    markup = (
        "<rss><link>one</link>\n<textarea\n a='>'>two <b>AT&T</b></textarea>\n<é><![CDATA[a<b]]></é></rss>"
    )
    found = document("a.xml", markup)
    assert [(p.text, p.line) for p in found.passages] == [("one", 1), ("two AT&T", 3), ("a<b", 4)]


def test_a_long_file_keeps_every_record_and_its_line():
    records = [f"record {number} {'x' * 500}" for number in range(1000)]
    found = document("a.xml", "<all>" + "".join(f"<r><t>{text}</t></r>\n" for text in records) + "</all>")
    assert [(p.line, p.text) for p in found.passages] == list(enumerate(records, 1))
