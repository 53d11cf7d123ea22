"""What is typed finds what is written, on both engines: in the right section, with the right highlight."""

import random

import pytest

from tests.analysis.typing_errors import long_text
from tests.indexed_folder import FILLER, IndexedFolder, marked

GERMAN = "Das ist nicht für uns, und wir haben {} auch noch."
FRENCH = "Nous avons la {} de la maison, et elle est dans le tiroir."
ENGLISH = "We saw that it was {} when they came."
# What is typed, the frame of the sentence, and what stands in it.
FOUND = [
    ("Rechnung", GERMAN, "Stromrechnungen"),
    ("Anschlüsse", GERMAN, "Gasanschluss"),
    ("verzekering", "Het is niet voor ons, maar ik heb de {} ook.", "autoverzekering"),
    ("*vertrag", GERMAN, "Mietvertrag"),
    ("*therap*", ENGLISH, "physiotherapist"),
    ("hipp*mus", ENGLISH, "hippopotamus"),
    ("*fier_map", ENGLISH, "identifier_map"),
    ("wifi", ENGLISH, "Wi-Fi"),
    ("co-operate", ENGLISH, "cooperating"),
    ("motherinlaw", ENGLISH, "mother-in-law"),
    ("covid19", ENGLISH, "COVID-19"),
    ("orourke", ENGLISH, "O’Rourke"),
    ("d'Arcy", ENGLISH, "Darcy"),
    ("Schroeder", ENGLISH, "Schröder"),
    ("Müller", ENGLISH, "Mueller"),
    ("Soeren", ENGLISH, "Søren"),
    ('"derniere facture"', FRENCH, "dernière facture"),
    ('"première clé"', FRENCH, "premiere cle"),
    ('"email address"', ENGLISH, "e-mail address"),
    ("חשבונית", ENGLISH, "והחשבונית"),
    ("مدرسه", ENGLISH, "بالمدرسة"),
    ("\u06a9تاب", ENGLISH, "\u0643تاب"),
    ("۱۳۹۸", ENGLISH, "١٣٩٨"),
    ("комната", ENGLISH, "комнатах"),
    ("Häuser", ENGLISH.format("so") + " " + GERMAN, "Haus"),
    ("👍🏽", ENGLISH, "👍"),
    ("7,45", ENGLISH, "7.45"),
    ("2750", ENGLISH, "2,750"),
    ("8.125,60", ENGLISH, "8125.60"),
    ("9,310.00", ENGLISH, "9310"),
    ("64 200", ENGLISH, "64200"),
    ("2025550143", ENGLISH, "202) 555-0143"),
    ("(303) 777 0178", ENGLISH, "3037770178"),
    ("030/9018204", ENGLISH, "30 901 82 04"),
    ("de89370400440532013000", ENGLISH, "DE89 3704 0044 0532 0130 00"),
    ("4817", ENGLISH, "0004817"),
    ("PO-0062", ENGLISH, "PO-62"),
    ("5926", ENGLISH, "INV0005926"),
    ("250 ml", ENGLISH, "250ml"),
    ("3100 kwh", ENGLISH, "3100kWh"),
    ("128GB", ENGLISH, "128 GB"),
    ("EUR 86.15", ENGLISH, "EUR86.15"),
    ("ipad", ENGLISH, "iPad11"),
    ("pixel 14", ENGLISH, "Pixel14"),
    ("galaxy23", ENGLISH, "Galaxy 23"),
    ("07700 900461", "Ring us on +{}, and we will come.", "447700900461"),
    ("+33199001234", ENGLISH, "01 99 00 12 34"),
    ("flavors", ENGLISH, "flavour"),
    ("apologised", ENGLISH, "apologizing"),
    ("theater", ENGLISH, "theatre"),
    ("paediatric", ENGLISH, "pediatric"),
    ("childcare", ENGLISH, "child care"),
    ("lawn mower", ENGLISH, "lawnmowers"),
    ("Kranken", GERMAN, "Krankenversicherung"),
    ("长江大桥", ENGLISH, "\u2ed3江\u2f24桥"),
    ("دانشجو", ENGLISH, "دانش\u200cجو"),
    ("कागज", ENGLISH, "कागज\u093c"),
    ("병원에서", ENGLISH, "병원"),
    ("umowa", "Nie mogę znaleźć {}, ale wiem, że jest w szufladzie.", "umowy"),
    ("makbuz", "Bu ay için bir dosya açtım ve {} daha sonra koydum.", "MAKBUZLARI"),
]
NEAR_MISSES = {
    "streifen.txt": GERMAN.format("Streifen, Zebrastreifen, ergreifen, Berechnung, Grundlage"),
    "english.txt": ENGLISH.format("a stranger, a workstation, 17,45 or 45,7 or 27.50"),
    "alike.txt": ENGLISH.format("Chen, not able, a tor, a carpet, generous, 9f3cafe07b1d"),
    "flur.txt": GERMAN.format("Schalter"),
}
EXACT = {
    "Steuer": (GERMAN.format("Steuer"), GERMAN.format("Grundsteuer, Hundesteuer, Grundsteuer")),
    "online": (ENGLISH.format("online"), ENGLISH.format("on-line, on-line, on-line")),
    "Goethe": (ENGLISH.format("Goethe"), ENGLISH.format("Göthe, Göthe, Göthe")),
    "colour": (ENGLISH.format("colour"), ENGLISH.format("color, color, color")),
    "875": (ENGLISH.format("875 or so"), ENGLISH.format("2,875")),
    "6,15": (ENGLISH.format("6,15 or so"), ENGLISH.format("6:15")),
    "3600": (ENGLISH.format("3600"), ENGLISH.format("3,600 3,600 03600")),
}
NAMED = {
    "Pensionstatement.txt": "Your balance has grown.",
    "trip.txt": ENGLISH.format("Chennai"),
    "claim.txt": "Claim each expense.",
    "dear.txt": "The claim was expensive.",
    "IMG_20240312.txt": "A picture.",
    "Volvo/invoice.txt": "Invoice for the yearly service.",
    "Boiler/invoice.txt": "Invoice for the yearly service.",
    "gran.md": "Gran said: if you have to ask it is not for you.",
    "long.md": "It is what they do, and not for you to ask. If we are there, what will it be? " * 60,
}


def in_second_section(frame, written):
    """The opening is long enough to be a section of its own."""
    return f"# One\n\n{(frame.format('x') + ' ') * 12}\n\n# Two\n\n{frame.format(written)}\n"


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def indexed(request, tmp_path_factory):
    files = {f"{name(at)}.md": in_second_section(*case[1:]) for at, case in enumerate(FOUND)}
    for at, (exact, variant) in enumerate(EXACT.values()):
        files |= {f"exact {name(at)}.txt": exact, f"variant {name(at)}.txt": variant}
    files |= NEAR_MISSES | NAMED | FILLER
    with IndexedFolder(tmp_path_factory.mktemp("variants"), files, engine=request.param) as indexed:
        yield indexed


def name(number):
    return "".join("qxzjkvwbfg"[int(digit)] for digit in f"{number:02}")


@pytest.mark.parametrize("case", FOUND, ids=[ascii(typed) for typed, _, _ in FOUND])
def test_another_spelling_is_found_opened_at_and_highlighted(indexed, case):
    typed, _, written = case
    hits = indexed.library.search(typed).hits
    assert indexed.names(hits) == [f"{name(FOUND.index(case))}.md"]
    assert hits[0].matched and hits[0].section.heading.endswith("Two")
    assert " ".join(marked(hits[0].summary)) == written


@pytest.mark.parametrize(
    "typed",
    [
        "Reifen",
        "Lager",
        "ranger",
        "station",
        '"Rechnung"',
        "45,17",
        "*zzz*",
        "notable",
        "tour",
        "carp",
        "cafe",
        "Schal",
    ],
)
def test_a_mere_likeness_is_no_match(indexed, typed):
    assert indexed.find(typed) == []


@pytest.mark.parametrize("typed", EXACT)
def test_the_exact_form_ranks_before_any_number_of_variants(indexed, typed):
    at = list(EXACT).index(typed)
    assert indexed.find(typed) == [f"exact {name(at)}.txt", f"variant {name(at)}.txt"]


def test_the_rarest_of_many_compounds_is_found_too(folder, library):
    heads = [f"{a}a{b}en" for a in "bdfghklmnprst" for b in "bdfgklmnprst"]
    common = " ".join(f"{head} {head}rechnung" for head in heads)
    files = {f"{n}.txt": GERMAN.format(common) for n in range(2)}
    library.index(folder.fill(files | {"rare.txt": GERMAN.format("Zoll und Zollrechnung")}))
    assert "rare.txt" in folder.names(library.search("+Rechnung").hits)


def test_a_stem_matches_only_in_its_own_language(indexed):
    assert indexed.find("Chennai") == ["trip.txt"]
    assert indexed.find("Chen") == ["alike.txt"]


def test_a_quoted_or_refused_word_is_its_inflections_but_not_its_distant_relatives(indexed):
    assert sorted(indexed.find("expenses")) == ["claim.txt", "dear.txt"]
    assert indexed.find('"expenses"') == ["claim.txt"]
    assert indexed.find("claim -expenses") == ["dear.txt"]
    assert indexed.find('"875"') == indexed.find("875")[:1]


def test_operators_apply_to_variants(indexed):
    assert indexed.find("Stromrechnung -Rechnung") == []
    assert indexed.find("+wifi") == indexed.find("wi-fi")


def test_the_start_of_a_word_or_number_in_a_file_name_finds_it(indexed):
    assert indexed.find("pension") == indexed.find("title:pens") == ["Pensionstatement.txt"]
    assert indexed.find("202403") == ["IMG_20240312.txt"]
    assert indexed.find("balance -pension") == ["Pensionstatement.txt"]


def test_a_folder_below_the_root_is_a_weak_word(indexed):
    for folder in "Volvo", "Boiler":
        assert indexed.find(f"{folder} invoice", ranker="text")[0] == f"{folder}/invoice.txt"
    assert indexed.find(indexed.path.name, ranker="text") == []


def test_a_remembered_sentence_beats_a_long_note_with_its_words(indexed):
    assert indexed.find("if you have to ask it is not for you")[0] == "gran.md"


def test_no_long_text_raises(indexed):
    rng = random.Random(5)
    stuck = [
        "x" * 5000 + "*",
        "𠀀é" * 900 + "*",
        "𝒜" * 900 + "*",
        "ﷺ" * 300 + "*",
        "*a" * 1400,
        "“" * 100_000,
    ]
    for turn, text in enumerate([*stuck, "𐐨" * 900 + "*", *(long_text(rng) for _ in range(6))]):
        indexed.library.search(text, k=1, partial=turn % 2 == 0)
        indexed.library.complete(text)
