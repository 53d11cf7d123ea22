import pytest

from deskrank.errors import BadSettings
from deskrank.settings import load_settings


def test_a_users_file_changes_only_what_it_names(folder):
    shipped = load_settings(folder / "missing.toml")
    mine = load_settings(
        folder.write("s.toml", '\ufeff[limits]\r\nreader_seconds = 5\r\n[keys]\r\nexport = "f2"')
    )
    assert mine == shipped._replace(
        limits=shipped.limits._replace(reader_seconds=5), keys={"export": "f2"}, path=mine.path
    )


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[indx]", "unknown table 'indx'. Choose from: index"),
        ("index = 1", "must be a table"),
        ("[index]\nhiden = true", "unknown key 'hiden'"),
        ("[index]\nhidden = 1", "true or false"),
        ("[index]\nexclude = [1]", "a list of texts"),
        ("[index]\nlanguage = 'elvish'", "Choose from: .*english"),
        ("[limits]\nnesting = 0", "above 0"),
        ("[limits]\nreader_seconds = nan", "above 0"),
        ("[limits", "cannot be read"),
    ],
)
def test_a_mistake_is_named_with_its_file(folder, text, complaint):
    with pytest.raises(BadSettings, match=f"s.toml.*{complaint}"):
        load_settings(folder.write("s.toml", text))
