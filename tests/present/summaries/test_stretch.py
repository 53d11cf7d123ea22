import pytest

from crawler.model import Kind, Passage
from deskrank.analysis.analyzer import analyzer_for
from deskrank.index.storage.body import stored_sections
from deskrank.present.summaries.sentences import SentenceSplitter
from deskrank.present.summaries.stretch import stretch
from deskrank.query.query_term import query_term

RAIN, HERON, LEFT = (
    "It rained on the pond all day.",
    "A heron took the carp.",
    "Then it flew off to the west.",
)
LEAD = "Another one did the same, as follows:"


@pytest.mark.parametrize(
    ("passages", "budget", "expected"),
    [
        ([Passage(f"{RAIN} {HERON} {LEFT}")], 60, f"{RAIN} {HERON}"),
        ([Passage(f"{RAIN} {RAIN} {HERON} {LEFT}")], 60, f"{HERON} {LEFT}"),
        ([Passage(RAIN), Passage(HERON), Passage(LEFT), Passage("Fin.")], 300, f"{HERON} {LEFT}"),
        ([Passage(HERON), Passage(LEAD)], 300, HERON),
        ([Passage(HERON), Passage(LEAD), Passage("dive()", Kind.CODE)], 300, f"{HERON} {LEAD} dive()"),
        (
            [Passage(text, Kind.ROW) for text in ("heron | carp", "heron | eel", "owl | vole")],
            300,
            "heron | carp heron | eel",
        ),
        ([Passage(f"A heron came. {RAIN} {RAIN} The carp hid.")], 60, ""),
    ],
)
def test_a_stretch_has_every_word_and_what_goes_with_it(passages, budget, expected):
    words = [query_term(word, ["english"]) for word in ("heron", "carp")]
    spans = stretch(
        stored_sections(passages)[0], SentenceSplitter(analyzer_for("english"), words, 280), budget
    )
    assert " ".join(span.text.strip() for span in spans) == expected
