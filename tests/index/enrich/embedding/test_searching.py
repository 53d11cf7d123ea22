import pytest

from tests.index.enrich.embedding.notes import ANSWERS, NOTES
from tests.indexed_folder import IndexedFolder

CAR, DOG = "how do I look after my car", "when should I feed my dog"
MEANING = "what the query means"
OTHERS = {
    "wohnung.txt": "Die Miete für die Wohnung ist am ersten Tag des Monats fällig, und sie wird überwiesen.",
    "backup.sh": "# copy the photos to the external drive\nrsync -a photos /mnt/drive",
}


@pytest.fixture(scope="module")
def notes(model, tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("notes"), NOTES | OTHERS, meaning=True) as notes:
        yield notes


@pytest.mark.parametrize(("question", "answer"), ANSWERS.items())
def test_a_question_finds_a_note_that_has_none_of_its_words(notes, question, answer):
    hit = notes.library.search(question).hits[0]
    assert (notes.names([hit]), hit.by_meaning, hit.matched) == ([answer], True, ())
    assert answer not in notes.find(question, ranker="words") + notes.find(question, ranker="text")


def test_a_hit_opens_at_the_passage_that_earned_it(notes):
    hits = [notes.library.search(DOG, mode=mode).hits[0] for mode in ("pages", "sections")]
    hits.append(notes.library.summarize(notes / "house.md", DOG))
    for hit in hits:
        assert hit.section.heading == "Animals"
        assert "kibble" in " ".join(excerpt.text for excerpt in hit.summary)
    assert notes.library.read(notes / "house.md", DOG).places[0].heading == "Animals"


def test_a_hit_that_holds_a_word_is_not_called_one_by_meaning(notes):
    hit = notes.library.search("when does the puppy eat").hits[0]
    assert (hit.matched, hit.by_meaning) == (("puppy",), False)


@pytest.mark.parametrize(
    "query",
    [
        "Ada Byron",
        "Maria",
        "E1042",
        "os.path.join",
        '"engine oil"',
        "+car oil",
        "car AND oil",
        "auto*",
        "Lease",
    ],
)
def test_names_codes_phrases_and_operators_behave_as_they_do_by_words(notes, query):
    assert notes.library.search(query) == notes.library.search(query, ranker="words")


@pytest.mark.parametrize(
    "query", ["zxqvkw", "asdf qwrt jkl", "what is a flbrgst", "who won the chess championship", "?!", "天气"]
)
def test_nonsense_and_other_subjects_find_nothing(notes, query):
    assert not notes.find(query)


def test_a_note_says_when_nothing_seems_to_answer(notes):
    assert "Nothing seems to answer" in notes.library.search("who discovered oil on Jupiter's moons").notes[0]
    assert "Nothing seems" not in str(notes.library.search("when does my car need oil").notes)


def test_names_and_the_ranker_words_do_not_load_the_model(notes, monkeypatch):
    monkeypatch.setattr("deskrank.rank.dense.encoder_of", lambda _: pytest.fail("loaded"))
    assert notes.find("Ada Byron") == notes.find("who approved the budget", ranker="words") != []


def test_filters_hold_for_hits_by_meaning(notes):
    assert notes.find(f"{CAR} path:work")[0] == "work/fleet.md"
    assert "upkeep.md" not in notes.find(f"{CAR} -mechanic")
    assert not notes.find(f"{CAR} ext:pdf")


def test_filters_apply_before_the_cut(notes, monkeypatch):
    monkeypatch.setattr("deskrank.rank.dense.NEAREST", 2)
    assert notes.find("how do I service my car's motor path:work")[0] == "work/fleet.md"


def test_what_is_not_embedded_is_still_found_first_by_its_words(notes):
    assert notes.find("wann ist die Miete für die Wohnung fällig")[0] == "wohnung.txt"
    assert notes.find("how do I copy the photos to a drive")[0] == "backup.sh"


def test_an_explanation_gives_the_share_of_meaning(notes):
    alone = notes.library.explain(CAR, notes / "upkeep.md").shares
    both = notes.library.explain("when does my car need oil", notes / "upkeep.md").shares
    assert alone[MEANING] > 0.8
    assert min(both[MEANING], 1 - both[MEANING]) > 0.15
    assert sum(both.values()) == pytest.approx(1)


def test_similar_pages_need_share_no_word(notes):
    similar = notes.names(notes.library.similar(notes / "upkeep.md").hits)
    assert sorted(similar[:2]) == ["house.md", "work/fleet.md"]  # both are about servicing


def test_feedback_brings_in_what_means_the_same_as_a_marked_hit(notes):
    assert "work/fleet.md" not in notes.find("yearly")
    found = notes.find("yearly", relevant=[notes.id("upkeep.md")])
    assert sorted(found[1:3]) == ["house.md", "work/fleet.md"]


def test_a_composed_page_can_start_from_meaning(notes):
    assert notes.compose(CAR)[0] == ["upkeep.md"]
