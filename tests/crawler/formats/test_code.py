from crawler.model import Kind
from tests.crawler.formats.samples import document, placed


def test_code_keeps_its_spacing_and_lines():
    assert placed(document("a.PY", "a = 1\r\n\r\n    b = 2\r\n")) == [
        (1, Kind.CODE, "a = 1"),
        (3, Kind.CODE, "    b = 2"),
    ]
