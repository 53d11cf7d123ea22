import random
from pathlib import Path

import pytest

from crawler.model import Kind, Passage
from deskrank.analysis.analyzer import analyzer_for
from deskrank.index.storage.body import stored_sections
from deskrank.papers.thesis.summaries import tree_summary
from deskrank.present.summaries.answer import Question
from deskrank.present.summaries.sentences import SentenceSplitter
from deskrank.present.summaries.summarize import Subject, short_summary, summary_of
from deskrank.query.query_term import highlights, query_term
from deskrank.search.file_summary import best_first
from deskrank.settings import load_settings
from tests.indexed_folder import marked

ENGLISH = analyzer_for("english")
SETTINGS = load_settings(Path("no-such-settings.toml")).summaries
_SPELLINGS = """
run running Runs happy happiness hope hoping die dying died cry cries cried use using used
go going sky skies tie tying study studies city cities agree agreed generate general
analysis able ability visible visibility parseHttpHeader header http flush_write_buffer buffers os.getcwd
getcwd INV-2024-001 2024 C++ C# c R Q&A iPhones iphone Zürich zurich Straße strasse œuvre
oeuvre naïve İstanbul ΣΟΦΟΣ σοφος книга 图书馆 图书 東京 도서관 e-mail email myDb db ｆｕｌｌ full
"""
AWKWARD = _SPELLINGS.split()
PADDING = [Passage(f"Paragraph {n} speaks at some length of the weather here.") for n in range(30)]


def sought(query):
    return [query_term(word, ["english"]) for word in query.split()]


def sections_of(passages, query):
    return best_first(stored_sections(passages), sought(query), ENGLISH)


def summary(passages, query, budget=300, menus=()):
    subject = Subject(sections_of(passages, query)[:6], ENGLISH, sought(query), menus=menus)
    return summary_of(subject, lambda _: 3.0, SETTINGS, budget)


def texts(*args, **options):
    return [excerpt.text for excerpt in summary(*args, **options)]


def random_passages(rng):
    def sentence():
        return " ".join(rng.choices(AWKWARD, k=rng.choice([1, 4, 12, 70]))) + rng.choice(
            [". ", ":", "\n", " | "]
        )

    return [
        Passage("".join(sentence() for _ in range(rng.randint(1, 3))), rng.choice([Kind.PROSE] * 4 + [*Kind]))
        for _ in range(rng.choice([1, 3, 20]))
    ]


def test_a_summary_is_the_page_s_own_words_in_order_within_any_budget():
    rng = random.Random(0)
    for _ in range(300):
        passages, query = random_passages(rng), " ".join(rng.sample(AWKWARD, rng.randint(0, 5)))
        budget = rng.choice([0, 1, 3, 10, 59, 61, 150, 300, 2000])
        found = summary(passages, query, budget)
        assert sum(len(excerpt.text) for excerpt in found) <= budget
        assert found or budget < 10
        whole, at = "".join("".join(passage.text for passage in passages).split()), 0
        stored = [passage for section in stored_sections(passages) for passage in section.passages]
        for excerpt in found:
            own = "".join(excerpt.text.strip("…").split())
            at = whole.index(own, at) + len(own)
            assert own in "".join(stored[excerpt.position].text.split())
            assert excerpt.highlights == highlights(excerpt.text, sought(query), ENGLISH)


def test_a_word_that_the_page_holds_is_shown():
    rng = random.Random(1)
    for _ in range(200):
        passages, query = random_passages(rng), rng.choice(AWKWARD)
        holds = any(sought(query)[0].is_in(*ENGLISH.stems_and_forms(passage.text)) for passage in passages)
        assert bool(marked(summary(passages, query, 100))) == holds, query


@pytest.mark.parametrize("decoy", ["category", "bobcat", "catch", "é category"])
def test_a_word_is_found_after_many_that_resemble_it(decoy):
    passages = [Passage(f"One more {decoy} goes into this long list.")] * 1500
    assert marked(summary([*passages, Passage("Two cats slept.")], "cat")) == ["cats"]


@pytest.mark.parametrize(
    ("text", "query", "marks"),
    [
        ("İİ 🎉🎉 Straße éé then a pelican landed", "pelican", ["pelican"]),
        ("Running, he runs", "run", ["Running", "runs"]),
        ("in Zürich", "zurich", ["Zürich"]),
        ("call parseHttpHeader now", "header", ["Header"]),
        ("call parseHttpHeader now", "parsehttpheader", ["parseHttpHeader"]),
        ("call flush_write_buffer()", "flush_write_buffer write", ["flush_write_buffer"]),
        ("C, C++ and C#", "c++", ["C++"]),
        ("我们去图书馆看书", "图书馆", ["图书馆"]),
        ("a cart of art", "art", ["art"]),
    ],
)
def test_highlights_fall_on_the_words(text, query, marks):
    assert [text[start:end] for start, end in highlights(text, sought(query), ENGLISH)] == marks


def test_distant_words_are_all_covered_and_nothing_is_repeated():
    opened = Passage("The lighthouse opened in 1902.")
    found = texts(
        [opened, *PADDING, opened, Passage("Its keeper bred canaries.")], "lighthouse 1902 canaries"
    )
    assert found == ["The lighthouse opened in 1902.", "Its keeper bred canaries."]


def test_a_page_with_none_of_the_words_shows_its_opening():
    assert texts([Passage("Home", Kind.LINKS), *PADDING], "", menus=[0])[0] == PADDING[0].text


def test_room_is_not_filled_with_fragments():
    said = Passage("The timeout is how long a client waits.")
    listing = Passage("import time\n" + "x = 1\n" * 30 + "timeout = 3\n", Kind.CODE)
    assert texts([said, Passage("300"), Passage("Deprecated."), listing, *PADDING], "timeout") == [said.text]


def test_a_lead_in_comes_with_what_it_leads_to_or_not_at_all():
    passages = [
        Passage("To embed a PDF:"),
        Passage("![[a]]\n  b", Kind.CODE),
        *PADDING,
        Passage("A PDF looks so:"),
    ]
    assert texts(passages, "embed pdf") == ["To embed a PDF:", "![[a]]\n  b"]


def test_a_term_comes_with_its_definition():
    passages = [*PADDING, Passage("wal_level", Kind.TERM), Passage("How much is logged.")]
    assert texts(passages, "wal_level") == ["wal_level", "How much is logged."]


def test_a_heading_is_shown_once():
    heading = Passage("Herons", Kind.HEADING)
    alone = summary([*PADDING, heading, Passage("They wade in the shallows all day.")], "herons")
    assert [(excerpt.kind, excerpt.heading) for excerpt in alone] == [("heading", ""), ("prose", "")]
    (echoed,) = summary([*PADDING, heading, Passage("Herons wade in the shallows all day.")], "herons")
    assert echoed.heading == "Herons"


def test_the_title_of_an_aside_heads_nothing():
    passages = [Passage("Birds", Kind.HEADING), Passage("Note", Kind.HEADING), *PADDING, Passage("A heron.")]
    assert summary(passages, "heron")[0].heading == "Birds"


def test_a_line_break_in_a_long_sentence_is_a_cut_but_one_before_a_list_item_is_not():
    lines = "a long sentence that was wrapped by its author\n" * 7
    assert texts([Passage(f"It is {lines}and has a kestrel.")], "kestrel", 100)[0].startswith("…")
    assert texts([Passage(f"{lines[:80]}\n- one kestrel\n- two owls")], "kestrel", 20) == ["- one kestrel"]


def test_a_sentence_that_is_cut_says_so():
    (text,) = texts([Passage("and so on " * 40 + "a heron " + "and so on " * 40)], "heron")
    assert text.startswith("…") and text.endswith("…")


@pytest.mark.parametrize("method", ["expanding", "enumeration"])
def test_the_thesis_s_summary_joins_passages_by_synonyms_where_there_is_a_wordnet(tmp_path, method):
    (tmp_path / "index.noun").write_text("  A notice.\ncar n 1 0 1 0 001\nautomobile n 1 0 1 0 001\n")
    lines = ["Ada car.", "Rain fell.", "Snow lay.", "Wind blew.", "Babbage automobile."]
    sections, splitter = (
        sections_of(list(map(Passage, lines)), ""),
        SentenceSplitter(ENGLISH, sought("ada babbage"), 280),
    )
    settings = load_settings(tmp_path / "none.toml").summaries._replace(method=method)

    def positions(wordnet):
        spans = tree_summary(sections, splitter, lambda _: 3.0, settings._replace(wordnet=str(wordnet)), 300)
        return [span.position for span in spans]

    assert positions(tmp_path) == [0, 4]
    assert positions(tmp_path / "missing") == [0, 1, 2, 3, 4]


TIDES = [
    Passage("Tides", Kind.HEADING, level=1),
    Passage("The harbour drains twice a day. Boats then rest on the mud. They float again by evening."),
]


def test_a_question_is_answered_by_one_stretch_and_not_by_scattered_sentences():
    passages = [
        Passage("Boats are built of oak."),
        *PADDING,
        *TIDES,
        Passage("Moon", Kind.HEADING),
        Passage("It is a cold day."),
    ]
    (stretch,) = summary(passages, "harbour drains boats day")
    assert (stretch.text, stretch.heading) == (TIDES[1].text, "Tides")


def test_a_second_place_is_shown_for_what_the_first_lacks():
    passages = [*TIDES, Passage("Fees", Kind.HEADING), Passage("A mooring costs nine pounds.")]
    assert texts(passages, "harbour mooring")[-1] == "A mooring costs nine pounds."
    assert "A mooring costs nine pounds." not in texts(passages, "harbour")


@pytest.mark.parametrize("kind", [Kind.BOILERPLATE, Kind.QUOTE])
def test_an_aside_is_shown_only_if_nothing_else_matches(kind):
    passages = [Passage("Harbour dues, page 12", kind), *TIDES]
    assert "dues" not in " ".join(texts(passages, "harbour dues"))
    assert texts(passages, "dues")[0] == passages[0].text


@pytest.mark.parametrize(
    ("passages", "budget", "menus", "expected"),
    [
        ([Passage("Rain fell."), Passage("A heron took the carp.")], 300, (), True),
        ([Passage("Rain fell."), Passage("A heron took the carp.")], 301, (), False),
        ([Passage("Rain fell."), Passage("A heron took the carp.")], 300, (1,), False),
        ([Passage("Rain fell."), Passage("A heron took the carp.", Kind.QUOTE)], 300, (), False),
        ([Passage("A heron came."), Passage("The carp hid.")], 300, (), False),
    ],
)
def test_a_short_summary_looks_no_further_than_real_text_with_every_word(passages, budget, menus, expected):
    subject = Subject(stored_sections(passages), ENGLISH, sought("herons carp"), menus=menus)
    assert bool(short_summary(subject, lambda _: 3.0, SETTINGS, budget)) is expected


def test_the_first_of_several_headings_comes_with_the_text_below_them():
    headings = [Passage(text, Kind.HEADING, level=n) for n, text in enumerate(["strsplit", "Description"], 1)]
    assert texts([*headings, Passage("Cuts a text into parts.")], "strsplit") == [
        "strsplit",
        "Cuts a text into parts.",
    ]


def test_a_minor_word_of_a_question_earns_no_second_place():
    passages = [*TIDES, Passage("Fees", Kind.HEADING), Passage("Some say that it costs too much.")]
    subject = Subject(
        sections_of(passages, "harbour drains"), ENGLISH, sought("harbour drains say"), question=Question()
    )
    assert [excerpt.heading for excerpt in summary_of(subject, lambda _: 3.0, SETTINGS, 300)] == ["Tides"]
