"""What is typed to single one thing out: a tag, an identifier, a site or a pasted error."""

import pytest

from tests.indexed_folder import FILLER, IndexedFolder

FILES = {
    "soup.md": "---\ntags: [recipe/winter]\n---\nSoften the leeks, add stock and simmer for an hour.",
    "recipe.md": "# Recipe\n\nThat plan is a recipe for trouble, and a recipe for debt.",
    "refs.bib": "@article{okafor2019north, title={Tides}, doi={10.5555/qx.48213}}\n"
    "@article{reed20, title={Winds}, url={https://doi.org/10.5555/qx.77104}, eprint={2004.01234}}",
    "later.md": "Read [this](https://support.mossweekly.co.uk/shade?via=newsletter), "
    "and [that](http://fern.github.io).",
    "form.md": "Fill in [the form](https://heron.example/f).",
    "walk.md": "We sat by the river all afternoon and at last saw a heron.",
    "faq.md": "Old servers may answer: role alice is not permitted to log in. Then ask whoever runs them.",
    "role.md": "# Role error log\n\nBob is permitted a role. Log each error that is not in it.",
    "saved.html": '<p><a href="https://chirper.example">Share</a>'
    '<p>Bake <a href="https://piecraft.example">it</a> blind.',
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    with IndexedFolder(tmp_path_factory.mktemp("identifiers"), FILES | FILLER) as indexed:
        yield indexed


def test_a_hash_prefers_the_tag_even_to_a_file_of_that_name(files):
    assert files.find("recipe") == ["recipe.md", "soup.md"]
    assert files.find("#Recipe") == files.find("#recipe/winter") == ["soup.md", "recipe.md"]


@pytest.mark.parametrize(
    ("query", "key"),
    [
        ("@okafor2019north", "okafor2019north"),
        ("https://doi.org/10.5555/QX.48213", "okafor2019north"),
        ("10.5555/qx.77104", "reed20"),
        ("arXiv:2004.01234", "reed20"),
    ],
)
def test_a_paper_is_found_by_an_identifier(files, query, key):
    assert files.find(query)[0] == f"refs.bib#{key}"


def test_a_link_is_found_by_the_name_of_its_site_alone(files):
    assert files.find("mossweekly") == files.find("mossweekly.co.uk") == files.find("fern") == ["later.md"]
    assert files.find("piecraft") == ["saved.html"]
    assert files.find("heron") == ["walk.md", "form.md"]
    assert not files.find("support newsletter shade chirper")


def test_a_pasted_error_finds_its_wording_whatever_names_it_has(files):
    assert files.find('ERROR: role "bob" is not permitted to log in')[:2] == ["faq.md", "role.md"]
