import json

import pytest

from crawler.model import Problem
from tests.crawler.formats.samples import document, read, texts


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
