import pytest

from crawler.formats.bibliography.byline import Line, authors_in


@pytest.mark.parametrize(
    "lines",
    [
        ["Ida Voss, Tom A. Reed and Nia van Okafor", "University of Bergen", "{ida,tom}@north.example"],
        ["Ida Voss Tom A. Reed Nia van Okafor"],
        ["Ida Voss∗", ", Tom A. Reed¹,²", ", and Nia van Okafor†", "∗Fjord Works, †Ice Partners"],
        ["Ida Voss, Tom A. Reed, Nia", "van Okafor"],
        ["Ida Vossa,b, Tom A. Reedb and Nia van Okafora", "aDepartment of Tides", "bOcean Institute"],
        [
            "Ida Voss, PhD, Fjord Inc.",
            "Tom A. Reed",
            Line("Palo Alto", 0.8),
            "Dr. Nia van Okafor",
            "May 2004",
        ],
        ["A study of tides", "By Ida Voss & Tom A. Reed", "ETH Zurich", "Nia van Okafor nia@south.example"],
    ],
)
def test_names_are_told_from_marks_and_affiliations(lines):
    found = authors_in([Line(line) if isinstance(line, str) else line for line in lines])
    assert found == ["Ida Voss", "Tom A. Reed", "Nia van Okafor"]
