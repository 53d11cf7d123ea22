import pytest

from crawler.citations.keys import title_key
from crawler.citations.markers import finders
from crawler.citations.references import parse, reference_list
from crawler.model import Kind, Passage, Reference

TITLE = "Tides in narrow fjords"
STYLES = [
    "Ida Voss and Tom A. Reed. Tides in narrow fjords. In Proc. Coasts, pages 1–9, 2004.",
    "Ida Voss, Tom Reed, and Nia Okafor. 2004. Tides in Narrow Fjords. Ocean Letters 3, 2 (2004), 1–9.",
    "VOSS, I., AND VAN REED, T. A. Tides in Narrow Fjords. Ocean Letters 3 (May 2004).",
    "VOSS, I., OKA- FOR, N., AND I REED, T. Tides in narrow fjords. In Coasts (2004).",
    "I. Voss, T. Reed, and N. Okafor, “Tides in narrow fjords,” Ocean Lett., vol. 3, 2004.",
    "I. Voss and T. Reed, Tides in narrow fjords, Ocean Letters 3 (2004), no. 2, 1–9.",
    "Voss, I., & Reed, T. (2004). Tides in narrow fjords: A survey. Ocean Letters, 3(2), 1–9.",
    "Voss I, Reed TA (2004a). “Tides in Narrow Fjords.” Ocean Letters, 3(2), 1–9.",
    "Voss I, Reed TA, Okafor N, et al. Tides in narrow fjords. Ocean Lett. 2004;3(2):1-9.",
    "Voss, I., Reed, T.: Tides in narrow fjords. In: Okafor, N. (ed.) Coasts, pp. 1–9. Springer (2004)",
    "Voss, Ida, and Tom Reed. 2004. “Tides in Narrow Fjords.” Ocean Letters 3 (2): 1–9.",
    "Voss, I. & Reed, T. Tides in narrow fjords. Nature 431, 12–19 (2004).",
    "Voss, I. and Reed, T. (2004) ‘Tides in narrow fjords’, Ocean Letters, 3(2), pp. 1–9.",
]


@pytest.mark.parametrize("text", STYLES)
def test_a_reference_is_read_in_any_common_style(text):
    reference = parse(text)
    assert (reference.surname, reference.year, reference.has_co_authors) == ("Voss", "2004", True)
    assert reference.title.lower().startswith(TITLE.lower())
    assert title_key(TITLE, "Voss") in reference.keys
    assert title_key(TITLE, "Reed") not in reference.keys


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("I. Voss. Tides. 2004. doi:10.1234/ AB.5(6)7.", "doi:10.1234/ab.5(6)7"),
        ("I. Voss. Tides. arXiv preprint arXiv:2104.01234v2, 2021.", "arxiv:2104.01234"),
        ("I. Voss and T. Reed, Phys. Rev. B 53, 7227 (1996).", "page:voss/53/7227"),
        ("Voss I., Reed T., 1996, ApJ, 53, L27", "page:voss/53/l27"),
    ],
)
def test_a_reference_needs_no_title(text, key):
    assert key in parse(text).keys


@pytest.mark.parametrize(
    ("texts", "labels"),
    [
        (
            ["[1] I. Voss. Tides. 2004. [2] T. Reed.", "Waves. 2005.", "7", "[3] N. Okafor. Ice. 2006."],
            "1 2 3",
        ),
        (
            ["1. Voss IA. Tides. Vol. 9. Oslo, 2004. 2. Reed TA. Waves. 2005.", "3. Okafor NA. Ice. 2006."],
            "1 2 3",
        ),
        (
            ["[V04] I. Voss. Tides. 2004.", "[R05] T. Reed. Waves. 2005. [O+06] N. Okafor. Ice. 2006."],
            "V04 R05 O+06",
        ),
        (
            [
                "Voss I (2004). Tides.",
                "Ocean Letters, 3. Reed T (2005). Waves. Oslo.",
                "Okafor N (2006). Ice.",
            ],
            "",
        ),
        (["I. Voss. Tides. Oslo, 2004. T. Reed. Waves.", "Bergen, 2005.", "N. Okafor. Ice. 2006."], ""),
    ],
)
def test_a_list_is_cut_into_references_however_its_lines_were_joined(texts, labels):
    after = [Passage("A Proofs", Kind.HEADING), Passage("[4] B. Moss. Not listed. 2007.")]
    found = reference_list([Passage("6 References", Kind.HEADING), *map(Passage, texts), *after])
    assert [(one.surname, one.title) for one in found] == [
        ("Voss", "Tides"),
        ("Reed", "Waves"),
        ("Okafor", "Ice"),
    ]
    assert [one.label for one in found if one.label] == labels.split()


@pytest.mark.parametrize(
    ("text", "cites"),
    [
        ("As shown [3].", True),
        ("As shown [1, 2–5].", True),
        ("As shown [2]–[4].", True),
        ("As shown.¹,³", True),
        ("Voss and Reed (2002, 2004) show it.", True),
        ("It is so (Moss 1999; Voss et al., 2004).", True),
        ("As shown [13], and by Voss (2005).", False),
        ("[3] I. Voss. Tides. 2004.", False),
    ],
)
def test_a_citation_is_found_by_its_label_or_by_author_and_year(text, cites):
    reference = Reference(["key"], "3", "Voss", "2004", "Tides")
    assert any(list(find(text)) for find in finders(reference)) == cites
