"""Filters by place, people and kind of file, their hints and their completions."""

import os

import pytest

from deskrank.query.parser import parse
from tests.indexed_folder import IndexedFolder


def mail(sender, to, cc=""):
    return f"From: {sender}\nTo: {to}\nCc: {cc}\nSubject: Heron\nMessage-ID: <{len(sender)}@x>\n\nA heron.\n"


IDA, TOM = "Ida Voß <ida@north.example>", "Tom Reed <t.reed@south.example>"
FILES = {
    "work/a.md": "---\ntags: [birds]\n---\nA heron.",
    "work/sub/b.txt": "A heron flew.",
    "work 2/c.html": "<p>One heron.",
    "home/work/2019-04-02.md": "The heron left.",
    "mail/ida.eml": mail(IDA, TOM),
    "mail/tom.eml": mail(TOM, "ann@west.example", cc=IDA),
}


@pytest.fixture(scope="module", params=["tantivy", "whoosh"])
def indexed(request, tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("filters"), FILES, engine=request.param) as indexed:
        yield indexed


@pytest.fixture(autouse=True)
def inside_the_folder(indexed, monkeypatch):
    monkeypatch.chdir(indexed.path)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, indexed.id("home"))


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ("in:work", {"work/a.md", "work/sub/b.txt"}),
        ("in:./work/sub/", {"work/sub/b.txt"}),
        ('in:"work 2/c.html"', {"work 2/c.html"}),
        ("in:~", {"home/work/2019-04-02.md"}),
        ("in:work -in:work/sub", {"work/a.md"}),
        ("in:.", set(FILES)),
        ("from:ida", {"mail/ida.eml"}),
        ("from:south.example", {"mail/tom.eml"}),
        ('from:"reed, tom"', {"mail/tom.eml"}),
        ("to:voss", {"mail/tom.eml"}),
        ("cc:voss", {"mail/tom.eml"}),
        ("subject:heron", {"mail/ida.eml", "mail/tom.eml"}),
        ("in:work -subject:a", {"work/a.md", "work/sub/b.txt"}),
        ("to:ree", {"mail/ida.eml"}),
        ("type:emails", {"mail/ida.eml", "mail/tom.eml"}),
        ("type:web,txt", {"work 2/c.html", "work/sub/b.txt"}),
        ("*.TXT", {"work/sub/b.txt"}),
        ("201*.md", {"home/work/2019-04-02.md"}),
        ("before:2y", {"home/work/2019-04-02.md"}),
        ("after:yesterday type:note", {"work/a.md"}),
    ],
)
def test_a_filter_keeps_what_it_names(indexed, condition, names):
    assert set(indexed.find(f"heron {condition}")) == names
    assert not indexed.library.search(f"heron {condition}").notes


def test_an_attachment_has_its_message_s_people_and_gmail_s_labels_are_tags(folder, library):
    attached = 'Content-Disposition: attachment; filename="a.md"\n\n---\nauthor: Una\n---\nThe warranty.'
    headers = f'From: {IDA}\nTo: {TOM}\nX-Gmail-Labels: Opened,"Bills, paid",Home/Boiler\n'
    folder.fill({"a.eml": headers + attached, "b.eml": mail(TOM, IDA)})
    library.index(folder)

    def found(query):
        return set(folder.names(hit for hit in library.search(query).hits if hit.matched))

    assert found("warranty from:ida to:tom has:attachment") == {"a.eml#a.md"}
    assert found("ida has:attachment type:message") == found('ida tag:home tag:"bills, paid"') == {"a.eml"}
    assert found("ida from:una") == found("ida tag:opened") == set()


@pytest.mark.parametrize("text", ["https://a.example", "std::vector", "localhost:8080", r"C:\Users", "7:45"])
def test_other_text_with_a_colon_gets_no_note(text):
    assert not parse(text).notes


def test_sections_are_searched_inside_one_file(indexed):
    assert indexed.find(f'heron in:"{indexed.id("work/a.md")}"', mode="sections") == ["work/a.md"]


@pytest.mark.parametrize(
    ("condition", "hint"),
    [
        ("ext:hmtl", "Did you mean ext:html?"),
        ("ext:email", "use type:email"),
        ("type:emial", "Did you mean type:email?"),
        ("-tag:bird", "Did you mean tag:birds?"),
        ("from:ann", "no indexed mail has a sender"),
        ("cc:ann", "anyone in Cc"),
        ("has:attachment", "nothing indexed has an attachment"),
        ("has:wings", "only such filter"),
        ("label:birds", "Did you mean tag:birds?"),
        ("form:ida", "Did you mean from:ida?"),
        ("is:unread", "is: is no filter"),
        ("in:sub", "there is no"),
        ("after:2999", "nothing indexed is dated"),
        ("path:.", "use in:."),
        ("before:soon", "A date is like"),
        ("ext: md", "with no space"),
    ],
)
def test_a_filter_that_fails_says_why(indexed, condition, hint):
    assert hint in " ".join(indexed.library.search(f"heron {condition}").notes)


@pytest.mark.parametrize(
    ("text", "completed"),
    [
        ("a fr", "a from:"),
        ("from:ree", "from:t.reed@south.example"),
        ("to:", "to:ann@west.example"),
        ("type:em", "type:email"),
        ("after:y", "after:yesterday"),
        ("in:ma", f"in:mail{os.sep}"),
        ('a in:"work ', f'a in:"work 2{os.sep}"'),
    ],
)
def test_fields_and_their_values_are_completed(indexed, text, completed):
    assert completed in indexed.library.complete(text)
