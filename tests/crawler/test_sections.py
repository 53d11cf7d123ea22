import random

from crawler.model import Kind, Passage
from crawler.sections import sections


def heading(text, level):
    return Passage(text, Kind.HEADING, level=level)


def outline(passages):
    return [(section.first, " > ".join(section.headings)) for section in sections(passages)]


def test_a_section_stands_under_the_path_of_its_headings():
    text = Passage("Some words.")
    passages = [text, heading("A", 1), heading("B", 2), text, heading("C", 2), text, heading("D", 1), text]
    assert outline(passages) == [(0, ""), (1, "A > B"), (4, "A > C"), (6, "D")]


def test_each_definition_is_a_section_and_a_note_is_not():
    text = Passage("Some words.")
    passages = [heading("API", 1), Passage("open()", Kind.TERM), text, heading("Note", 3), text]
    assert outline([*passages, Passage("close()", Kind.TERM), text]) == [
        (0, "API > open()"),
        (5, "API > close()"),
    ]


def test_a_section_stays_on_one_page():
    assert outline([Passage("One.", page=1), Passage("Two.", page=2)]) == [(0, ""), (1, "")]


def test_sections_cover_any_passages_in_order_and_stay_short():
    rng = random.Random(0)
    for _ in range(200):
        passages = [
            Passage("x" * rng.choice([1, 80, 400, 1000]), rng.choice([*Kind]), level=rng.randint(1, 3))
            for _ in range(rng.randint(0, 40))
        ]
        found = list(sections(passages))
        assert [passage for section in found for passage in section.passages] == passages
        for section in found:
            assert passages[section.first] is section.passages[0]
            assert sum(len(p.text) for p in section.passages if p.kind == Kind.PROSE) <= 1200


def test_an_edit_leaves_the_sections_under_other_headings_as_they_were():
    rest = [heading("B", 1), *(Passage(f"Paragraph {n}. " * 15) for n in range(9))]
    before, after = ([heading("A", 1), *[Passage("Words. " * 30)] * n, *rest] for n in (3, 4))
    under_b = [
        [s.passages for s in sections(passages) if s.headings == ("B",)] for passages in (before, after)
    ]
    assert len(under_b[0]) > 1 and under_b[0] == under_b[1]


def test_a_slide_with_only_a_title_is_a_section_of_its_own():
    titles = [
        Passage(text, Kind.HEADING, page=page, level=1) for page, text in enumerate(["Part", "Cost"], 1)
    ]
    assert outline([*titles, Passage("High.", page=2)]) == [(0, "Part"), (1, "Cost")]
