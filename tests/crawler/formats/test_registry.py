import bz2
import gzip
import json
import lzma
import random

import pytest
import zstandard

from crawler import formats
from crawler.model import Unreadable
from crawler.source import Source
from tests.crawler.formats.compound import doc
from tests.crawler.formats.samples import (
    document,
    docx,
    drawn,
    epub,
    odf,
    paragraph,
    pdf,
    read,
    texts,
    zipped,
)

MAIL = "From: ada@example.org\nDate: 5 Mar 2024 10:00 +0000\n"
ENVELOPE = "From - Tue Mar 05 10:00:00 2024\n"
# Each makes a file from some paragraphs.
WRITERS = {
    "pdf": lambda texts: pdf(*map(drawn, texts)),
    "docx": lambda texts: docx("".join(map(paragraph, texts))),
    "doc": lambda texts: doc(*texts),
    "odt": lambda texts: odf(f"<o:text>{''.join(f'<t:p>{text}</t:p>' for text in texts)}</o:text>"),
    "epub": lambda texts: epub(*texts),
    "rtf": lambda texts: ("{\\rtf1 " + "\\par ".join(texts) + "}").encode(),
    "ipynb": lambda texts: json.dumps({"cells": [{"source": text} for text in texts]}).encode(),
    "xml": lambda texts: "".join(f"<p>{text}</p>\n" for text in texts).encode(),
    "txt.gz": lambda texts: gzip.compress("\n\n".join(texts).encode(), mtime=0),
    "mbox": lambda texts: "\n\n".join([ENVELOPE + "Subject: x", *texts]).encode(),
    **dict.fromkeys(["eml", "mhtml"], lambda texts: "\n\n".join(["Subject: x", *texts]).encode()),
    **dict.fromkeys(["rst", "org", "tex", "py"], lambda texts: "\n\n".join(texts).encode()),
}
SYNTAX = [*"\\{}[]<>`*|:%&$=\"'\n\n  ", ".. ", "::", "#+", "\\u", "\\begin{", "\\section{", "=?", "?=", "é"]


def random_paragraphs(rng):
    words = ["tide", "keel", "harbour", "mooring", "sextant", "2024"]
    return [" ".join(rng.choices(words, k=rng.randint(1, 8))) for _ in range(rng.randint(1, 6))]


@pytest.mark.parametrize("extension", WRITERS)
def test_random_paragraphs_come_back_in_order(extension):
    rng = random.Random(extension)
    for _ in range(10):
        written = random_paragraphs(rng)
        assert texts(document(f"a.{extension}", WRITERS[extension](written))) == written


@pytest.mark.parametrize("extension", ["rst", "org", "tex", "xml", "py"])
def test_a_word_is_on_the_line_that_its_passage_gives(extension):
    rng = random.Random(extension)
    checked = 0
    for _ in range(150):
        lines = [f"{''.join(rng.choices(SYNTAX, k=2))} line{n}x".replace("\n", "") for n in range(1, 9)]
        for passage in document(f"a.{extension}", "\n".join(lines)).passages:
            for number, line in enumerate(passage.text.split("\n"), passage.line):
                assert "line" not in line or f"line{number}x" in line, lines
                checked += 1
    assert checked > 500


@pytest.mark.parametrize(
    ("content", "object_type"),
    [
        (pdf(drawn("Tides")), "document"),
        ("<!DOCTYPE html><p>Tides", "document"),
        ("{\\rtf1 Tides}", "document"),
        ("Tides".encode("utf-16"), "document"),
        (f"{MAIL}\nTides", "message"),
        (f"{ENVELOPE}{MAIL}\nTides", "message"),
    ],
)
def test_a_file_with_no_extension_is_known_by_its_start(content, object_type):
    found = document("untitled", content)
    assert (found.type, texts(found)[0]) == (object_type, "Tides")


@pytest.mark.parametrize(
    ("name", "cause"), [("a.GIF", "image"), ("a.rar", "archive"), ("a.pst", "unsupported")]
)
def test_a_file_without_text_is_refused_unopened(name, cause):
    with pytest.raises(Unreadable, match=f"^{cause}"):
        list(formats.read(Source.of_file(f"/absent/{name}")))


@pytest.mark.parametrize(
    ("extension", "packer"), [("gz", gzip), ("bz2", bz2), ("xz", lzma), ("zst", zstandard)]
)
def test_a_compressed_file_is_read_as_its_inner_format(extension, packer):
    found = document(f"a.rtf.{extension}", packer.compress(b"{\\rtf1 Tides}"))
    assert (found.id, texts(found)) == (f"/files/a.rtf.{extension}", ["Tides"])


def test_a_cut_gzip_file_gives_what_it_has_and_says_so():
    problem, found = read("a.log.gz", gzip.compress(b"Tides")[:-4])
    assert (problem.reason[:7], texts(found)) == ("damaged", ["Tides"])


@pytest.mark.parametrize("extension", ["txt.gz", "docx", "odt", "epub"])
def test_a_bomb_is_refused_by_the_name_of_its_limit(extension):
    with pytest.raises(Unreadable, match=r"^too large.*limits\.unpacked_megabytes"):
        read(f"a.{extension}", WRITERS[extension](["x" * (2 << 20)]), unpacked_megabytes=1)


def test_outside_entities_and_entity_bombs_are_never_expanded(tmp_path):
    (tmp_path / "private").write_text("secret")
    outside = f'<!ENTITY e9 SYSTEM "{(tmp_path / "private").as_uri()}">'
    bomb = '<!ENTITY e0 "secret">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for entities in outside, bomb:
        markup = f"<!DOCTYPE p [{entities}]><p><t>&e9;</t></p>"
        assert texts(document("a.xml", markup)) == ["&e9;"]
        with pytest.raises(Unreadable, match=r"^damaged"):
            read("a.docx", zipped({"word/document.xml": markup}))
