from crawler.model import Kind
from tests.crawler.formats.samples import document, placed, targets


def test_restructuredtext_loses_its_markup_and_keeps_its_lines():
    found = document(
        "a.rst",
        "=====\nTides\n=====\n\nSee *the* `big\nchart <chart.pdf>`_ and :doc:`moon`::\n\n  run(x)\n\n"
        ".. custom:: Slack\n   :class: wide\n\n   Its ``body``.\n\n.. toctree::\n\n   Ports <sea/ports>\n",
    )
    assert placed(found) == [
        (2, Kind.HEADING, "Tides"),
        (5, Kind.PROSE, "See the big\nchart and moon:"),
        (8, Kind.CODE, "  run(x)"),
        (10, Kind.TERM, "Slack"),
        (13, Kind.PROSE, "Its body."),
    ]
    assert (found.title, targets(found)) == ("Tides", ["chart.pdf", "moon.rst", "sea/ports.rst"])
