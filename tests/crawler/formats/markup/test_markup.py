import datetime
import json

import pytest

from crawler.model import Kind, Problem, Via
from tests.crawler.formats.samples import document, read, targets, texts


def outline(found):
    return [(passage.line, passage.kind, passage.text) for passage in found.passages]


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


def test_restructuredtext_loses_its_markup_and_keeps_its_lines():
    found = document(
        "a.rst",
        "=====\nTides\n=====\n\nSee *the* `big\nchart <chart.pdf>`_ and :doc:`moon`::\n\n  run(x)\n\n"
        ".. custom:: Slack\n   :class: wide\n\n   Its ``body``.\n\n.. toctree::\n\n   Ports <sea/ports>\n",
    )
    assert outline(found) == [
        (2, Kind.HEADING, "Tides"),
        (5, Kind.PROSE, "See the big\nchart and moon:"),
        (8, Kind.CODE, "  run(x)"),
        (10, Kind.TERM, "Slack"),
        (13, Kind.PROSE, "Its body."),
    ]
    assert (found.title, targets(found)) == ("Tides", ["chart.pdf", "moon.rst", "sea/ports.rst"])


def test_org_has_tags_ids_links_and_citations():
    found = document(
        "a.org",
        ":PROPERTIES:\n:ID: 42\n:END:\n#+TITLE: Tides\n* Spring :Sea:\n- /See/ [[file:my moon.org::*x][it]]\n"
        "- [[id:7][Neap]] [cite:@knuth84]\n#+begin_src c\n*x = 1\n#+end_src\n| a | b |\n|---+---|\n",
    )
    assert outline(found) == [
        (5, Kind.HEADING, "Spring"),
        (6, Kind.PROSE, "See it"),
        (7, Kind.PROSE, "Neap [cite:@knuth84]"),
        (9, Kind.CODE, "*x = 1"),
        (11, Kind.ROW, "a | b"),
    ]
    assert [link.target for link in found.links] == ["my%20moon.org", "id:7", "cite:knuth84", "tag:sea"]
    assert (found.title, found.keys) == ("Tides", ["id:42"])


def test_latex_reads_as_it_would_print():
    found = document(
        "a.tex",
        r"""\documentclass{article}\newcommand{\ship}{Halyard}
\title{On \emph{Tides}}\author{Ada Byron\\Royal Society \and Jean Dupr\'e}
\begin{document}
\section{Spring}\label{s}
The \ship{} Gr{\"o}{\ss}e\footnote{Note} is 5\% % secret
% more
larger~\cite[p.~2]{a, b}. \input{part}
\begin{verbatim}
50% {x}
\end{verbatim}
\begin{tabular}{ll} \hline
a & b \\ c & d
\end{tabular}
\end{document}""",
    )
    assert outline(found)[2:] == [
        (4, Kind.HEADING, "Spring"),
        (5, Kind.PROSE, "The Halyard Größe Note is 5%\n\nlarger ."),
        (9, Kind.CODE, "50% {x}"),
        (12, Kind.ROW, "a | b"),
        (12, Kind.ROW, "c | d"),
    ]
    assert (found.title, targets(found), targets(found, Via.KEY)) == (
        "On Tides",
        ["part.tex"],
        ["cite:a", "cite:b"],
    )
    assert targets(found, Via.SHARED) == ["author:Ada Byron", "author:Jean Dupré"]


def test_code_keeps_its_spacing_and_lines():
    assert outline(document("a.PY", "a = 1\r\n\r\n    b = 2\r\n")) == [
        (1, Kind.CODE, "a = 1"),
        (3, Kind.CODE, "    b = 2"),
    ]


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


@pytest.mark.parametrize(
    "notebook",
    [
        {
            "cells": [
                {"cell_type": "markdown", "source": ["# Tides"]},
                {
                    "cell_type": "code",
                    "source": "plot()",
                    "outputs": [
                        {"text": ["\x1b[31mhigh"]},
                        {"data": {"image/png": "AAAA", "text/plain": "<Figure>"}},
                    ],
                },
            ]
        },
        {
            "worksheets": [
                {
                    "cells": [
                        {"cell_type": "heading", "level": 1, "source": ["Tides"]},
                        {
                            "cell_type": "code",
                            "input": ["plot()"],
                            "outputs": [{"text": ["high"], "png": "AAAA"}],
                        },
                    ]
                }
            ]
        },
    ],
    ids=["4", "3"],
)
def test_a_notebook_gives_its_cells_and_their_printed_output(notebook):
    found = document("a.ipynb", json.dumps(notebook))
    assert (found.title, texts(found)) == ("Tides", ["Tides", "plot()", "high"])
    assert found.passages[-1].anchor == "cell-2"


def test_a_bad_cell_costs_only_itself():
    problem, found = read("a.ipynb", json.dumps({"cells": [7, {"source": "kept"}]}))
    assert (isinstance(problem, Problem), problem.position, texts(found)) == (True, "cell 1", ["kept"])
