import pytest

from deskrank import BadRequest
from tests.indexed_folder import FILLER, IndexedFolder

LEASE = "The lease ends in May. Renew the lease."
TERMS = "Payment is due within thirty days, to the account named below. " * 8


def mail(id, body, day, headers=""):
    return (
        f"From: Ida <ida@north.example>\nSubject: Printer\nDate: {day} Mar 2024 10:00:00 +0000\n"
        f"Message-ID: <{id}@north.example>\n{headers}\n{body}\n"
    )


FIRST = mail("a", "Does anybody use a thermal printer? A thermal one?", 1)
FILES = {
    **FILLER,
    **{f"backup/{n}/lease.txt": LEASE for n in range(160)},
    "home/lease copy.txt": LEASE,
    "home/letter.txt": "I write about the damp in the hall, which our lease makes your concern.",
    **{f"invoice{n}.txt": f"Invoice, total {40 + n} EUR. {TERMS}" for n in range(3)},
    "atlas (copy).txt": "# Maps\nA coastline.",
    "atlas.txt": "# Maps\nA coastline.",
    "blank1.txt": "",
    "blank2.txt": "",
    "a.eml": FIRST,
    "z/a.eml": FIRST,
    "b.eml": mail("b", "The narrow Epson is thermal.", 3, "In-Reply-To: <a@north.example>\n"),
    "c.eml": mail("c", "Thanks.", 2, "References: <a@north.example> <missing@north.example>\n"),
    "shop.eml": mail("shop", "Your paper has been sent.", 4),
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("folding"), FILES) as indexed:
        yield indexed


@pytest.mark.parametrize("options", [{}, {"mode": "sections"}, {"sort": "date"}, {"ranker": "objectrank2"}])
def test_copies_take_one_place_however_many_there_are(indexed, options):
    hits = indexed.library.search("+lease", fold=True, k=2, **options).hits
    assert sorted(len(hit.copies) for hit in hits) == [0, 160]
    assert not any(hit.thread or hit.id in hit.copies for hit in hits)


def test_of_equal_copies_the_one_with_the_plainest_name_is_shown(indexed):
    assert indexed.find("coastline", fold=True) == ["atlas.txt"]


def test_nothing_is_folded_unless_that_is_asked_for(indexed):
    hits = indexed.library.search("lease", k=200, summary_chars=0).hits
    assert len(hits) == 162 and not any(hit.copies for hit in hits)


def test_a_copy_that_a_filter_refuses_is_not_listed(indexed):
    hits = indexed.library.search("lease path:home", fold=True).hits
    assert [hit.copies for hit in hits] == [(), ()]


@pytest.mark.parametrize(("query", "count"), [("invoice", 3), ("blank*", 2)])
def test_files_that_differ_in_one_figure_or_have_no_text_are_not_copies(indexed, query, count):
    assert len(indexed.find(query, fold=True)) == count


def test_a_thread_is_shown_by_its_best_message_even_with_a_message_missing(indexed):
    first, second = indexed.library.search("epson printer", fold=True).hits
    assert indexed.names([first, second]) == ["b.eml", "shop.eml"]
    assert sorted(first.thread[:2]) == [indexed.id("a.eml"), indexed.id("z/a.eml")]
    assert first.thread[2:] == (indexed.id("c.eml"),)


def test_a_copy_of_a_message_is_told_from_the_rest_of_its_thread(indexed):
    (hit,) = indexed.library.search("anybody", fold=True, k=1).hits
    assert (len(hit.copies), len(hit.thread)) == (1, 2)


def test_fold_must_be_true_or_false(indexed):
    with pytest.raises(BadRequest, match="true or false"):
        indexed.library.search("lease", fold="no")


def test_a_thread_is_shown_by_the_message_that_asks_and_not_by_its_middle(folder, library):
    question = "Does anybody use a thermal printer for the vouchers?"
    for n, text in enumerate([question, "No idea.", "We have an Epson.", "Thanks!", "Same here.", "News?"]):
        reply = f"In-Reply-To: <{n - 1}@x.example>\n" if n else ""
        headers = f"From: Ida <ida@x.example>\nSubject: {'Re: ' * bool(n)}Thermal printer for vouchers\n"
        quote = f"\n\n> {question}" if n else ""
        folder.write(f"{n}.eml", f"{headers}Message-ID: <{n}@x.example>\n{reply}\n{text}{quote}\n")
    library.index(folder)
    assert folder.names(library.search("thermal printer vouchers", fold=True).hits) == ["0.eml"]
