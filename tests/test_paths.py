import sys
from pathlib import Path

import pytest

from deskrank import paths

SETTINGS, DATA = {
    "darwin": ("~/Library/Application Support", "~/Library/Application Support"),
    "win32": ("~/AppData/Local", "~/AppData/Local"),
}.get(sys.platform, ("~/.config", "~/.local/share"))


@pytest.mark.parametrize("unusable", ["", "relative"])
def test_the_users_folders_are_the_platforms(monkeypatch, unusable):
    monkeypatch.setenv("XDG_CONFIG_HOME", unusable)
    monkeypatch.setenv("XDG_DATA_HOME", unusable)
    assert paths.user_settings_folder() == Path(SETTINGS, "deskrank").expanduser()
    assert paths.user_data_folder() == Path(DATA, "deskrank").expanduser()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no XDG variables")
def test_xdg_variables_move_them(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    assert paths.user_settings_folder() == tmp_path / "config/deskrank"
    assert paths.user_data_folder() == tmp_path / "data/deskrank"
