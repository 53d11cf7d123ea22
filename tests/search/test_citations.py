"""A folder of papers in several formats, with a bibliography and a note."""

import pytest

from deskrank import BadRequest
from tests.crawler.formats.pdf.books import MANUAL, book, prose
from tests.crawler.formats.samples import drawn
from tests.indexed_folder import FILLER, IndexedFolder

TIDES = "I. Voss and T. Reed. Tides in narrow fjords. Ocean Letters, 2004."
ICE = "N. Okafor. The drift of ice on cold lakes and rivers. 1999."
FOG = "B. Moss. Fog banks along the northern coast. 1987."
SALT = "A. Lund. Salt in the deep water of closed basins. 1990."


def paper(title, authors, sentence, *references, notice=""):
    return book(
        drawn(title, size=20, top=740)
        + drawn(authors, top=700)
        + drawn("Abstract", size=14, top=660)
        + drawn("We measure the water.", top=640)
        + drawn("1 Introduction", size=14, top=600)
        + prose(580)
        + drawn(notice, size=8, top=100),
        prose(700) + drawn(f"The sea is wide. {sentence} So it goes.", top=600),
        drawn("References", size=14)
        + drawn(*(f"[{n}] {text}" for n, text in enumerate(references, 1)), top=670),
    )


FILES = {
    "tides.pdf": paper("Tides in Narrow Fjords", "Ida Voss and Tom Reed", "Ice drifts [1].", ICE, FOG),
    "waves.pdf": paper(
        "Waves at the Harbour Wall",
        "Eva Berg, Fjord University",
        "Tides rise twice [1, 3].",
        *(TIDES, FOG, ICE, SALT),
        notice="Copyright 2011. doi:10.1234/waves",
    ),
    "surf.html": "<h1>Surf on Flat Beaches</h1><p>Kai Holm</p><h2>Abstract</h2>"
    "<p>Surf breaks.</p><h2>Method</h2><p>We follow Voss and Reed (2004).</p><h2>References</h2>"
    "<p>Moss, B. (1987). Fog banks along the northern coast."
    "<p>Voss, I., & Reed, T. (2004). Tides in narrow fjords.",
    "draft.tex": r"\title{Eddies}\author{Liv Dahl}\begin{document}\begin{abstract}Water turns.\end{abstract}"
    "\n\n"
    r"Fjords fill \cite{voss04}. Walls hold \cite{berg}.\begin{thebibliography}{9}\bibitem{berg}"
    r" E. Berg. Walls. doi:10.1234/WAVES, 2011.\end{thebibliography}\end{document}",
    "landing.html": '<meta name="citation_title" content="Salt in the Deep Water of Closed Basins">'
    '<meta name="citation_author" content="Lund, Ane">'
    '<meta name="citation_date" content="1990/05/01"><p>Salt.',
    "library.bib": "@article{voss04, title={Tides in narrow fjords}, author={Voss, Ida and Reed, Tom},"
    r" year=2004, journal={Ocean \& Coast}}"
    "@book{ice, title={The Drift of Ice on Cold Lakes and Rivers}, author={Nia Okafor}}",
    "note.md": "Read today. The best source is [@voss04]. Also see Waves at the Harbour Wall soon.",
    "manual.pdf": MANUAL,
    "guide.pdf": paper("The Pump Manual", "Eva Berg", "Pumps lift [1].", FOG, SALT),
    "slides.pdf": book(
        drawn("Harbour Talk", size=20, top=740) + drawn("Eva Berg, Fjord University"),
        drawn("References", size=14, top=740) + drawn(*(f"[{n}] {FOG}" for n in range(1, 7))),
    ),
    **FILLER,
}


@pytest.fixture(scope="module")
def papers(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("papers"), FILES) as folder:
        yield folder


def linked(folder, name, link, way="out"):
    found = [one for one in getattr(folder.library.links(folder / name), way) if one.type == link]
    return dict(zip(folder.names(found), (one.context for one in found), strict=True))


def test_papers_are_recognised_in_each_format_and_a_manual_is_not(papers):
    assert set(papers.find("type:paper")) == {
        *("tides.pdf", "waves.pdf", "surf.html", "draft.tex", "landing.html", "library.bib#ice")
    }
    (hit,) = papers.library.search("author:berg").hits
    assert (hit.type, hit.is_paper, hit.date) == ("document", True, "2011")
    assert dict(hit.fields) == {
        "author": "Eva Berg",
        "abstract": "We measure the water.",
        "year": "2011",
        "doi": "10.1234/waves",
    }


def test_a_citation_leads_to_the_file_or_else_the_entry_and_keeps_its_sentence(papers):
    assert linked(papers, "tides.pdf", "cites", "in_") == {
        "waves.pdf": "Tides rise twice [1, 3].",
        "surf.html": "We follow Voss and Reed (2004).",
        "draft.tex": "Fjords fill [voss04].",
    }
    assert set(linked(papers, "waves.pdf", "cites")) == {"tides.pdf", "library.bib#ice", "landing.html"}
    assert linked(papers, "draft.tex", "cites")["waves.pdf"] == "Walls hold [berg]."
    assert linked(papers, "note.md", "mention") == {"waves.pdf": "Also see Waves at the Harbour Wall soon."}
    assert linked(papers, "note.md", "reference")["tides.pdf"] == "The best source is [@voss04]."


def test_a_file_and_its_entry_are_one_hit_with_the_entrys_metadata(papers):
    assert papers.find("voss04 type:paper -eddies")[0] == "tides.pdf"
    hit = papers.library.search("tides in narrow fjords").hits[0]
    assert (hit.id, hit.entry, hit.date) == (papers.id("tides.pdf"), papers.id("library.bib#voss04"), "2004")
    assert dict(hit.fields)["journal"] == "Ocean & Coast"
    assert papers.find("fjords ext:bib")[0] == "library.bib#voss04"


def test_who_cites_this_and_saying_what(papers):
    for name in "tides.pdf", "library.bib#voss04":
        hits = papers.library.cited_by(papers.id(name)).hits
        said = dict(zip(papers.names(hits), (hit.summary for hit in hits), strict=True))
        assert set(said) == {"waves.pdf", "surf.html", "draft.tex", "note.md"}
        assert [(one.text, one.page) for one in said["waves.pdf"]] == [("Tides rise twice [1, 3].", 2)]


def test_what_is_often_cited_and_missing(papers):
    assert [(hit.title, hit.score) for hit in papers.library.missing().hits] == [
        ("Fog banks along the northern coast", 3),
        ("The Drift of Ice on Cold Lakes and Rivers", 2),
    ]
    assert [hit.score for hit in papers.library.missing("beaches").hits] == [1]


def test_a_shared_reference_makes_papers_similar_though_its_work_is_not_indexed(folder, library):
    def page(title, word, *references):
        listed = "".join(f"<p>[{n}] {text}" for n, text in enumerate(references, 1))
        return f"<h1>{title}</h1><p>Kai Holm<h2>Abstract</h2><p>{word}<h2>References</h2>{listed}"

    words = " ".join(f"kelp{n} kelp{n}" for n in range(40))
    folder.fill({"a.html": page("Alpha", words, FOG, ICE), "b.html": page("Beta", "Sand.", FOG, SALT)})
    library.index(folder.fill({"c.html": page("Gamma", "Rock.", TIDES, SALT)}))
    assert folder.names(library.similar(folder / "a.html").hits) == ["b.html"]


def test_a_citation_moves_to_its_target_as_that_comes_and_goes(tmp_path):
    with IndexedFolder(tmp_path, {"surf.html": FILES["surf.html"]}) as folder:
        for name, target in ("library.bib", "library.bib#voss04"), ("tides.pdf", "tides.pdf"):
            folder.write(name, FILES[name])
            folder.library.index()
            assert list(linked(folder, "surf.html", "cites")) == [target]
        (folder / "tides.pdf").unlink()
        folder.library.index()
        assert list(linked(folder, "surf.html", "cites")) == ["library.bib#voss04"]


def test_a_report_cites_author_year_and_page(papers, tmp_path):
    papers.library.export(papers.library.search("twice"), tmp_path / "report.md")
    assert "[Berg (2011, p. 2)](file:" in (tmp_path / "report.md").read_text(encoding="utf-8").replace(
        "\\", ""
    )


def test_exported_bibtex_reads_back_as_the_same_papers(papers, folder, library):
    found = papers.library.search("type:paper ext:pdf")
    papers.library.export(found, folder / "out.bib")
    library.index(folder)
    entries = library.search("type:paper").hits
    assert sorted(folder.names(entries)) == ["out.bib#berg2011", "out.bib#voss04"]
    for hit in found.hits:
        (entry,) = (one for one in entries if one.title == hit.title)
        assert set(entry.fields) >= set(hit.fields)
    with pytest.raises(BadRequest, match="none of the answers is a paper"):
        papers.library.export(papers.library.search("budgets"), folder / "none.bib")
