import pytest

from crawler.model import Kind
from tests.crawler.formats.pdf.books import MANUAL, bold, book, prose
from tests.crawler.formats.samples import document, drawn


def of_kind(content, kind):
    return [passage for passage in document("a.pdf", content).passages if passage.kind is kind]


def headings(content):
    return [(passage.level, passage.text) for passage in of_kind(content, Kind.HEADING)]


def boilerplate(content):
    return [(passage.page, passage.text) for passage in of_kind(content, Kind.BOILERPLATE)]


def test_the_outline_gives_headings_and_type_fills_in_the_rest():
    assert headings(MANUAL) == [
        (1, "Water Mills"),
        (1, "Contents"),
        (1, "1 Wheels"),
        (2, "1.1 Gears"),
        (3, "Upkeep"),
        (2, "Floods"),
        (1, "Index"),
    ]


def test_with_no_outline_the_size_of_type_gives_the_levels():
    page = drawn("Mills", size=22, top=750) + prose(720) + drawn("Wheels", size=16, top=670) + prose(650)
    page += bold("Gears", top=600) + prose(580) + drawn("Dams", size=16, top=530) + prose(510)
    assert headings(book(page)) == [(1, "Mills"), (2, "Wheels"), (3, "Gears"), (2, "Dams")]


@pytest.mark.parametrize(
    "lines",
    [
        bold("Name of mill", top=650) + bold("River", left=250, top=650) + bold("Built", left=400, top=650),
        bold("Figure 3: A wheel", top=650),
        drawn("Flow by year", size=16, top=660) + drawn("Figure 3: The river's flow.", top=630),
    ],
    ids=["table header", "caption", "chart title"],
)
def test_tables_and_figures_have_no_headings(lines):
    assert headings(book(prose(720) + lines + prose(600))) == []


def test_a_bookmark_finds_a_heading_of_several_lines_with_a_prefix():
    page = drawn("Appendix B Mills of the", "northern valleys", top=720) + prose(692)
    content = book(page, outline=[("B Mills of the northern valleys", 1, 1, 740)])
    assert headings(content) == [(1, "Appendix B Mills of the northern valleys")]


def test_an_entry_of_a_reference_manual_is_headed_by_its_name_and_then_its_gloss():
    page = drawn("sluice Open a Gate", top=720) + bold("Usage", top=680) + prose(660)
    content = book(page, outline=[("sluice", 1, 1, 740)])
    assert headings(content) == [(1, "sluice"), (2, "Open a Gate"), (3, "Usage")]


def test_notices_contents_running_heads_and_the_index_are_boilerplate():
    assert boilerplate(MANUAL) == [
        (1, "Copyright 2024 Ada Byron. All rights reserved."),
        (2, "1 Wheels … 1 1.1 Gears … 2 Index … 4"),
        (3, "1"),
        (4, "Wheels 2"),
        (5, "Wheels 3"),
        (6, "gears, 2 mills, 1, 3 wheels, 1-3"),
        (6, "Index 4"),
    ]


@pytest.mark.parametrize("title", ["Price Index", "Menu"])
def test_a_list_of_prices_is_no_index(title):
    page = drawn(title, size=20, top=730) + drawn("Bread 3", "Soup 5", "Cheese 4", "Tea 2", "Cake 6", "Ale 7")
    assert boilerplate(book(prose(700), page, prose(600))) == []


def test_an_appended_licence_is_boilerplate_up_to_the_next_chapter():
    titles = ["Mills", "Dams", "A GNU Free Documentation License", "Notes"]
    pages = [drawn(title, size=20, top=740 - 20 * n) + prose(600 - 40 * n) for n, title in enumerate(titles)]
    assert [page for page, _ in boilerplate(book(*pages))] == [3]


def test_the_printed_page_number_is_read_from_the_margins():
    labels = {passage.page: passage.label for passage in document("a.pdf", MANUAL).passages}
    assert labels == {1: "", 2: "", 3: "1", 4: "2", 5: "3", 6: "4"}


def test_the_files_own_page_labels_are_shown_where_they_differ_from_the_count():
    content = book(
        prose(700), prose(600), prose(500), catalog="/PageLabels<</Nums[0<</S/r>>2<</S/D/St 3>>]>>"
    )
    assert [passage.label for passage in document("a.pdf", content).passages] == ["i", "ii", ""]


def test_a_name_a_page_and_a_link_each_lead_to_their_passage():
    found = document("a.pdf", MANUAL)
    leads_to = {name: found.passages[index].text for name, index in found.anchors}
    link = next(link for link in found.links if found.passages[link.passage].page == 3)
    assert (leads_to["gears"], leads_to["page=3"]) == ("1.1 Gears", "1 Wheels")
    assert (link.text.strip(), leads_to[link.target[1:]]) == ("river", "Upkeep")


def test_a_line_with_an_indented_sentence_under_it_is_a_defined_term():
    page = (
        prose(720) + drawn("--sluice", top=670) + drawn("Opens the gate above the wheel.", left=110, top=656)
    )
    page += drawn("for example", top=630) + drawn("x <- open(gate)", left=110, top=616)
    assert [term.text for term in of_kind(book(page), Kind.TERM)] == ["--sluice"]


@pytest.mark.parametrize(
    ("stated", "printed", "expected"),
    [
        ("The Mills of the River", "Mills", "The Mills of the River"),
        ("Quarterly sales template", "Water Mills", "Water Mills"),
        ("Statement for May", "ACME", "Statement for May"),
        ("JOB_20419_final", "Water Mills", "Water Mills"),
        ("Unbenannt 1", "Water Mills", "Water Mills"),
        ("C:\\\\\\\\work\\\\\\\\mills", "Contents", ""),
        ("", "Chapter 1", ""),
    ],
)
def test_the_title_is_what_a_reader_would_call_it(stated, printed, expected):
    content = book(drawn(printed, size=24, top=740) + prose(700), title=stated)
    assert document("a.pdf", content).title == expected
