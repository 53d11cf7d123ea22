import os
import random

import numpy as np
import pytest

from crawler import web_graph
from crawler.model import Document, Via
from crawler.names import Location, digest, names_of, target_digests

FILES = [
    Document("/r/a/from.md"),
    Document("/r/a/My Note.md", aliases=["Other Name"]),
    Document("/r/a/cafe\u0301.html", keys=["https://www.x.test/page/"]),
    Document("/r/a/guide/index.html"),
    Document("/r/a/deep/er/Twin.md"),
    Document("/r/a/deep/Twin.md"),
    Document("/r/a/Twin.txt"),
    Document("/r/a/p.php?id=1"),
    Document("/r/b/Twin.md"),
    Document("/r/b/scan.pdf"),
]

IN_A = Location("/r/a", "/r", "", False)


def resolved(target, via):
    claims = [(digest(name), claim, n) for n, d in enumerate(FILES) for name, claim in names_of(d, d.id)]
    names = np.array(claims, [("digest", "i8"), ("claim", "u1"), ("owner", "i8")])
    meant = [(name, rank > 0) for rank, name in enumerate(target_digests(target, via, IN_A))]
    links = np.array(meant, [("name", "i8"), ("is_fallback", "?")])
    targets = web_graph.resolve(
        names, names["owner"], links, np.zeros(len(links), int), lambda nodes: [FILES[n].id for n in nodes]
    )
    return [FILES[n].id for n in targets if n >= 0]


@pytest.mark.parametrize(
    ("href", "id"),
    [
        ("My%20Note.md#top", "/r/a/My Note.md"),
        ("./deep/../My Note", "/r/a/My Note.md"),
        ("caf%C3%A9.html?x=1", "/r/a/cafe\u0301.html"),
        ("http://x.test/page/index.html#a", "/r/a/cafe\u0301.html"),
        ("guide/", "/r/a/guide/index.html"),
        ("/guide", "/r/a/guide/index.html"),
        ("/b/Twin.md", "/r/b/Twin.md"),
        ("file:///r/b/scan.pdf", "/r/b/scan.pdf"),
        ("scan.pdf", "/r/b/scan.pdf"),
        ("..\\b\\scan.pdf", "/r/b/scan.pdf"),
        ("p.php?id=1", "/r/a/p.php?id=1"),
        ("mailto:scan.pdf", None),
        ("#top", None),
    ],
)
def test_an_address_leads_to_one_file(href, id):
    assert resolved(href, Via.HREF) == ([id] if id else [])


@pytest.mark.parametrize(
    ("name", "id"),
    [
        ("my note", "/r/a/My Note.md"),
        ("other name", "/r/a/My Note.md"),
        ("Twin", "/r/a/deep/Twin.md"),
        ("b/Twin.md", "/r/b/Twin.md"),
        ("../b/Twin", "/r/b/Twin.md"),
        ("Twin.txt", "/r/a/Twin.txt"),
        ("scan.pdf", "/r/b/scan.pdf"),
    ],
)
def test_a_name_leads_to_the_nearest_note_that_has_it(name, id):
    assert resolved(name, Via.WIKI) == [id]


def resolved_among(notes, sources):
    """Each source links to the one name that all the notes bear."""
    ids = notes + sources
    names = np.zeros(len(notes), [("digest", "i8"), ("claim", "u1")])
    links = np.zeros(len(sources), [("name", "i8"), ("is_fallback", "?")])
    owners, linking = np.split(np.arange(len(ids)), [len(notes)])
    targets = web_graph.resolve(names, owners, links, linking, lambda nodes: [ids[n] for n in nodes])
    return [ids[n] for n in targets]


def test_the_nearest_of_many_namesakes_is_the_one_that_comparing_them_all_finds():
    rng = random.Random(1)

    def paths(name, count):
        folders = {"/".join(["", *rng.choices(["a", "ab", "c"], k=rng.randrange(5))]) for _ in range(count)}
        return [f"{folder}/{name}" for folder in sorted(folders, reverse=True)]

    def nearest(notes, source):
        return min(notes, key=lambda note: (-len(os.path.commonpath([note, source])), note.count("/"), note))

    for _ in range(50):
        notes, sources = paths("index.md", 8), paths("from.md", 20)
        assert resolved_among(notes, sources) == [nearest(notes, source) for source in sources]


def test_a_link_to_a_name_that_many_notes_bear_does_not_look_at_them_all():
    looks = []

    class Watched(str):
        def count(self, text):
            looks.append(self)
            return super().count(text)

    notes = [Watched(f"/r/p{n}/index.md") for n in range(100)]
    assert set(resolved_among(notes, [f"/r/d{n}.md" for n in range(100)])) == {"/r/p0/index.md"}
    assert len(looks) <= len(notes)


@pytest.mark.parametrize(
    ("linking", "pages", "alone", "is_template"),
    [
        (10, 12, True, True),
        (4, 4, True, True),
        (3, 3, True, False),
        (10, 100, True, False),
        (15, 15, False, False),
        (30, 30, False, True),
    ],
)
def test_a_link_is_a_template_if_enough_of_its_neighbours_repeat_it(linking, pages, alone, is_template):
    folders = np.repeat([1, 2], [pages, 1000])  # the rest of the collection does not dilute it
    verdicts = web_graph.template_links(
        np.full(linking, 7), np.arange(linking), np.full(linking, alone), folders, folders > 0
    )
    assert verdicts.tolist() == [is_template] * linking
