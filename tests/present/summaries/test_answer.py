import random

import pytest
import Stemmer

from crawler.model import Kind, Passage
from deskrank.index.storage.body import stored_sections
from deskrank.paths import CONFIG
from deskrank.present.summaries.answer import Question
from deskrank.present.summaries.summarize import Subject, opening_section, summary_of
from deskrank.present.summaries.values import ValueKind, wanted_by
from deskrank.search.file_summary import best_first
from deskrank.settings import read_toml
from tests.present.summaries.test_greedy import AWKWARD, ENGLISH, PADDING, SETTINGS, random_passages, sought


def summary(passages, query, names="", budget=300):
    words = [word for word in sought(query) if word.text.lower() not in ENGLISH.stop_words]
    sections = best_first(stored_sections(passages), words, ENGLISH)
    subject = Subject(sections, ENGLISH, words, question=Question(wanted_by(query, []), names))
    return summary_of(subject, lambda _: 3.0, SETTINGS, budget)


def values(excerpts):
    return [excerpt.text[start:end] for excerpt in excerpts for start, end in excerpt.values]


BILL = [
    Passage("Northgate Garden Supplies, 12 Mill Lane. Printed on 2 March 2024."),
    Passage("Item | Count | Deposit | Price", Kind.ROW),
    Passage("Rake | 2 | £1.00 | £18.50", Kind.ROW),
    Passage("Hose | 1 | £4.00 | £32.00", Kind.ROW),
    Passage("Total £69.00"),
    Passage("Due by", Kind.HEADING),
    Passage("04/04/2024"),
]


@pytest.mark.parametrize(
    ("query", "shown", "value"),
    [
        ("when is the Northgate Garden Supplies bill due", ["Due by", "04/04/2024"], "04/04/2024"),
        ("how much was the Northgate Garden Supplies bill", ["Total £69.00"], "£69.00"),
        ("what is the price of the hose", [BILL[1].text, BILL[3].text], "£32.00"),
        ("how much is the deposit on a rake", [BILL[1].text, BILL[2].text], "£1.00"),
    ],
)
def test_a_value_comes_with_its_label_and_the_document_s_name_chooses_no_place(query, shown, value):
    found = summary(BILL, query, names="Northgate Garden Supplies")
    assert ([excerpt.text for excerpt in found], values(found)) == (shown, [value])


def test_a_number_that_nothing_labels_is_not_marked():
    assert not values(summary(BILL, "how many spades did Northgate sell", names="Northgate Garden Supplies"))


def test_another_definition_s_value_is_not_spliced_in():
    passages = [
        Passage("shared_pool", Kind.TERM),
        Passage("Sets the memory of the pool.   It comes\n  set to 128  megabytes."),
        Passage("page_cost", Kind.TERM),
        Passage("The cost of a page in the shared pool. The default value is one."),
    ]
    found = summary(passages, "what is the default value of shared_pool")
    assert [excerpt.position for excerpt in found] == [0, 1]


@pytest.mark.parametrize("budget", [300, 600])
def test_a_hit_opens_where_its_value_is(budget):
    passages = [
        Passage("The lease lasts, as a lease should. See Figure 3 on how long a lease lasts."),
        *PADDING,
        Passage("The  lease of\n2019 [4] is short.  It lasts   60  seconds."),
    ]
    found = summary(passages, "how long does a lease last", budget=budget)
    assert values(found) == ["60 seconds"]
    assert opening_section(stored_sections(passages), found).passages[-1] == passages[-1]


@pytest.mark.parametrize(
    ("language", "query", "text", "value"),
    [
        (
            "english",
            "what is the default mode",
            "Of 3 modes, the default is replica, which suits.",
            "replica",
        ),
        ("english", "how many copies are kept", "Since version 2, six copies are kept.", "six copies"),
        ("english", "when was the bridge opened", "The bridge of 40 spans opened in 1931.", "1931"),
        ("english", "what did the wax cost", "Wax | 1.00 kg | 15.00% | $ 42.00", "$ 42.00"),
        ("english", "how much was the wax", "Wax | 1.00 kg | 15.00% | $ 42.00", "$ 42.00"),
        ("german", "Wie hoch ist die Miete?", "Miete für 3 Zimmer: 1.250,00 €", "1.250,00 €"),
        ("french", "combien coûte le vélo", "Le vélo 3 vitesses est à 1 299,00 € TTC.", "1 299,00 €"),
        ("spanish", "¿Cuándo vence?", "La factura 77 vence el 5 de julio de 2024.", "5 de julio de 2024"),
        ("russian", "сколько стоит билет", "Билет на 2 дня стоит 450 ₽.", "450 ₽"),
        ("turkish", "kira ne kadar", "Kira 9.500 TL olarak belirlendi.", "9.500 TL"),
        ("hindi", "किराया कितना है", "किराया ₹8,000 है।", "₹8,000"),
    ],
)
def test_the_value_of_the_kind_asked_for_is_marked(language, query, text, value):
    question = Question(wanted_by(query, [language]))
    subject = Subject(stored_sections([Passage(text)]), ENGLISH, sought(query), question=question)
    assert values(summary_of(subject, lambda _: 3.0, SETTINGS, 300)) == [value]


@pytest.mark.parametrize(
    "query", ["price list", "price", "what happens when a lease ends", "default privileges"]
)
def test_a_query_may_have_such_words_and_ask_for_no_value(query):
    assert wanted_by(query, ["english", "german"]) is None


def test_every_language_with_a_stemmer_can_ask_for_a_value():
    vocabulary = read_toml(CONFIG / "questions.toml")
    assert set(vocabulary) == {name for name in Stemmer.algorithms() if "porter" not in name}
    for language, words in vocabulary.items():
        query = words["when"].split(", ")[0].strip("^*")
        assert wanted_by(f"{query} xyz", [language]).kind is ValueKind.DATE, language


def test_an_answer_is_the_document_s_own_words_in_order_and_within_budget():
    rng = random.Random(0)
    for _ in range(200):
        passages = random_passages(rng)
        query = " ".join([rng.choice(["how many", "when", "why"]), *rng.sample(AWKWARD, 3)])
        budget = rng.choice([1, 3, 10, 61, 150, 300, 310, 900])
        found = summary(passages, query, budget=budget)
        assert sum(len(excerpt.text) for excerpt in found) <= budget
        whole, at = "".join("".join(passage.text for passage in passages).split()), 0
        for excerpt in found:
            own = "".join(excerpt.text.strip("…").split())
            at = whole.index(own, at) + len(own)
        assert all(value[0].isdigit() for value in values(found))
