from pathlib import Path

import pytest

from deskrank import paths


@pytest.mark.parametrize(
    ("platform", "variables", "settings", "data"),
    [
        ("linux", {}, "~/.config", "~/.local/share"),
        (
            "linux",
            {"XDG_CONFIG_HOME": "/etc/me", "XDG_DATA_HOME": "relative"},
            "/etc/me",
            "~/.local/share",
        ),
        ("darwin", {}, "~/Library/Application Support", "~/Library/Application Support"),
        ("win32", {"LOCALAPPDATA": "/Local", "XDG_DATA_HOME": "/unix"}, "/Local", "/Local"),
    ],
)
def test_the_users_folders_are_the_platforms(monkeypatch, platform, variables, settings, data):
    with monkeypatch.context() as patch:
        patch.setattr(paths.sys, "platform", platform)
        for name in "XDG_CONFIG_HOME", "XDG_DATA_HOME", "LOCALAPPDATA":
            patch.setenv(name, variables.get(name, ""))
        found = paths.user_settings_folder(), paths.user_data_folder()
    assert found == tuple(Path(folder, "deskrank").expanduser() for folder in (settings, data))
