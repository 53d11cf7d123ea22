"""One person is one object, and what can be asked about people."""

import random

import pytest

from deskrank import BadSettings, Library, NotFound
from tests.indexed_folder import FILLER, IndexedFolder, marked

IDA, TOM = "Ida Voss <ida@north.example>", "Tom Reed <tom@south.example>"
LIST = "List-Post: <mailto:bees@club.example>\nList-Unsubscribe: <mailto:leave@club.example>\n"


def mail(sender, to=TOM, text="Hello.", day=1, more=""):
    return f"From: {sender}\nTo: {to}\nSubject: Note\nDate: {day} Mar 2024 10:00 +0000\n{more}\n{text}\n"


def entry(key, authors):
    return f"@article{{{key}, title={{Tides of {key}}}, author={{{authors}}}, year=2020}}\n"


FILES = {
    "shed.eml": mail(IDA, text="The shed needs a roof."),
    "work.eml": mail('"Voss, Ida" <i.voss@work.example>', text="The felt has come.", day=2),
    "tides.bib": entry("north", "I. Voss and Nia Okafor") + entry("south", "Nia Okafor and Omar Haddad"),
    "2024-06-01 meeting.md": "We began late. Then Ida Voss agreed to order nails. Nothing else. #shed",
    "Ida Voss.md": "---\ndate: 2019-01-01\n---\nShe keeps hens.",
    "film.md": "The film Ida was shot in black and white.",
    "index.html": "<p>Pages on Tom Reed and on Omar Haddad.</p>",
    "ask.eml": mail(
        "Ann Moss <ann@moss.example>", "bees@club.example", "Varroa?", more=LIST + "Message-ID: <q@x>\n"
    ),
    "answer.eml": mail(
        "Bo Chen <bo@east.example>",
        "bees@club.example",
        "Varroa hate acid.",
        more=LIST + "In-Reply-To: <q@x>\n",
    ),
    "offer.eml": mail("Hive Hut <hi@hut.example>", text="Varroa strips!", more="List-Unsubscribe: <x>\n"),
    "talk.md": "Rain fell. We saw Ann Moss lend Zoe Lund a smoker.",
    "zoe.vcf": "BEGIN:VCARD\nFN:Zoe Lund\nTEL:5550100\nEND:VCARD\n",
    **FILLER,
}


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("people"), FILES) as indexed:
        yield indexed


def everyone(library):
    hits = library.search("type:person,author", k=100).hits
    return {
        (hit.id, hit.title, hit.fields, frozenset(n.id for n in library.links(hit.id).in_)) for hit in hits
    }


def test_a_sender_and_an_author_are_one_object_that_each_id_and_type_reaches(indexed):
    ids = "person:ida@north.example", "person:i.voss@work.example", "author:I. Voss"
    (hit,) = {indexed.library.read(id).hit for id in ids}
    assert indexed.find("+voss type:person") == indexed.find("+voss type:author") == [hit.id]
    assert sorted(indexed.find('author:"Ida Voss"')) == ["shed.eml", "tides.bib#north", "work.eml"]
    assert indexed.find("from:i.voss@work.example") == indexed.find("from:work") == ["work.eml"]


def test_a_page_on_a_person_is_newest_first_with_the_sentence_that_names_them(indexed):
    page = indexed.library.about("voss, ida")
    assert page.subject.type == "person"
    assert indexed.names(page.hits) == ["2024-06-01 meeting.md", "work.eml", "shed.eml", "tides.bib#north"]
    meeting = page.hits[0]
    assert [one.text for one in meeting.summary] == ["Then Ida Voss agreed to order nails."]
    assert " ".join(marked(meeting.summary)) == "Ida Voss"
    assert [hit.title for hit in page.leaders] == [TOM, "Nia Okafor"]
    assert indexed.id("Ida Voss.md") in [link.id for link in indexed.library.links(meeting.id).out]


@pytest.mark.parametrize(
    ("name", "id"),
    [
        ("shed", "tag:shed"),
        ("TOM@south.example", "person:tom@south.example"),
        ("okafor", "author:Nia Okafor"),
        ("tides of south", "tides.bib#south"),
    ],
)
def test_a_subject_is_found_by_name_address_or_title(indexed, name, id):
    assert indexed.names([indexed.library.about(name).subject]) == [id]


@pytest.mark.parametrize("name", ["Nobody Known", "", "#", "?"])
def test_an_unknown_subject_is_an_error(indexed, name):
    with pytest.raises(NotFound):
        indexed.library.about(name)


def test_who_knows_leads_with_whoever_answers_and_with_no_list_or_robot(indexed):
    results = indexed.library.search("Who knows about varroa?")
    assert [hit.id for hit in results.leaders] == ["person:bo@east.example", "person:ann@moss.example"]
    assert indexed.library.search("who knows about varroq").suggestion == "who knows about varroa"


def test_a_connection_has_a_context_for_each_link_and_avoids_index_pages(indexed):
    tree = indexed.library.search("How are Tom Reed and Omar Haddad connected?").composed
    assert tree.members[0].title == TOM and "index.html" not in indexed.names(tree.members)
    assert {"Tides of north", "Tides of south"} < {link.context for link in tree.links}
    (tree,) = indexed.library.search("how does Zoe Lund know Ann Moss", mode="trees").hits
    assert {link.context for link in tree.links} == {"We saw Ann Moss lend Zoe Lund a smoker."}
    results = indexed.library.search("how is Bo Chen related to Tom Reed", mode="trees")
    assert not results.hits and "Nothing connects" in results.notes[0]


def test_a_setting_splits_and_joins_at_the_next_update(folder, library, tmp_path):
    senders = IDA, "Ida Voss <voss@far.example>", "Mum <mum@home.example>"
    library.index(folder.fill({f"{n}.eml": mail(sender) for n, sender in enumerate(senders)}))
    settings = tmp_path / "settings.toml"
    settings.write_text('[people]\nsplit = ["voss@far.example"]\njoin = ["mum = Ida@north.example"]')
    with Library(library.location, settings=settings) as changed:
        changed.index()
        assert sorted(folder.names(changed.about("ida@north.example").hits)) == ["0.eml", "2.eml"]
    library.index()
    assert sorted(folder.names(library.about("ida@north.example").hits)) == ["0.eml", "1.eml"]
    settings.write_text('[people]\njoin = ["Mum", "Ida Voss"]')
    with pytest.raises(BadSettings, match="NAME = ADDRESS"):
        Library(library.location, settings=settings)


def test_updates_find_the_people_that_a_rebuild_does(folder, library):
    rng = random.Random(3)
    names = ["Ida Voss", "I. Voss", "Ivo Voss", "Ida M. Voss", "Tom Reed"]
    library.index(folder.fill({f"{n}.txt": f"We met {names[n % 5]} there." for n in range(60)}))
    for _ in range(6):
        for _ in range(2):
            name, number = rng.choice(names), rng.randrange(3)
            folder.write(f"{number}.eml", mail(f"{name} <voss{rng.randrange(4)}@x.example>"))
            folder.write(f"{number}.bib", entry(f"k{number}", rng.choice(names)))
        library.index()
        updated = everyone(library)
        with Library(library.location.with_name(f"fresh{rng.random()}")) as fresh:
            fresh.index(folder)
            assert updated == everyone(fresh)
