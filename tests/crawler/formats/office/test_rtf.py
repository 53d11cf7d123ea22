import datetime

import pytest

from tests.crawler.formats.samples import document, texts


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        (r"un{\b believ}able\par next", ["unbelievable", "next"]),
        (r"caf\'e9{} noir", ["café noir"]),
        (r"\ansicpg1250 \'bf\'f3\'b3w", ["żółw"]),
        (r"{\fonttbl{\f1\fcharset128 Mincho;}}\f1 \'8f\'5f\'93\'b9", ["柔道"]),
        (r"\uc2\u945\'3f?b \uc1\u-10179?\u-8704?", ["αb 😀"]),
        (r"a{\*\unknown x}{\pict\bin3 }}}00}{\deleted gone}b", ["ab"]),
        (r"Be{\footnote Note\par}fore\par", ["Before", "Note"]),
        (r"{\shp{\*\shpinst{\sp{\sn x}}{\shptxt Box}}{\shprslt Box}}", ["Box"]),
        (r"\intbl a\par b\cell c\cell\row\pard d", ["a b | c", "d"]),
    ],
)
def test_rtf_reads_as_a_word_processor_shows_it(markup, expected):
    assert texts(document("a.rtf", r"{\rtf1 " + markup + "}")) == expected


def test_rtf_has_headings_links_and_properties():
    found = document(
        "a.rtf",
        r"{\rtf1{\stylesheet{\s4 heading 1;}}{\info{\author Ada Byron}{\creatim\yr2024\mo3\dy5}}\s4 Tides\par"
        r'\pard{\field{\*\fldinst{HYPERLINK "https://example.org/"}}{\fldrslt here}}}',
    )
    assert (found.title, texts(found), found.date) == ("Tides", ["Tides", "here"], datetime.date(2024, 3, 5))
    assert [link.target for link in found.links] == ["https://example.org/", "author:Ada Byron"]


@pytest.mark.parametrize(
    "content",
    [
        rb"{\rtf1\ansicpg1251{\fonttbl{\f0\fcharset204 A;}{\f1\fcharset0 A;}}\f1 caf\'e9 \f0\'e4\'e0}",
        rb"{\rtf1{\fonttbl{\f1\cpg866 A;}}caf\'e9 \f1\'a4\'a0}",
        rb"{\rtf1\mac{\fonttbl{\f1\fcharset89 A;}}caf\'8e \f1\'e4\'e0}",
        r"{\rtf1\ansi café \u1076?\u1072?}".encode("cp1252"),
    ],
)
def test_text_is_read_in_the_code_page_of_its_font(content):
    assert texts(document("a.rtf", content)) == ["café да"]


def test_a_column_break_parts_words():
    assert texts(document("a.rtf", r"{\rtf1 first\column second}")) == ["first", "second"]
