import os
from contextlib import suppress

import pytest

from deskrank import Library


class Folder(os.PathLike):
    """A user's folder."""

    def __init__(self, path):
        self.path = path
        path.mkdir()

    def __fspath__(self):
        return str(self.path)

    def __truediv__(self, name):
        return self.path / name

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def fill(self, files):
        for name, content in files.items():
            self.write(name, content)
        return self

    def id(self, name):
        return str(self.path / name)

    def names(self, hits):
        return [hit.id.removeprefix(f"{self.path}{os.sep}").replace(os.sep, "/") for hit in hits]


@pytest.fixture(autouse=True, scope="session")
def away_from_the_users_own_files(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DESKRANK_SETTINGS", str(home / "settings.toml"))
        patch.setenv("DESKRANK_INDEX", str(home / "index"))
        yield


@pytest.fixture
def symlinks(tmp_path_factory):
    """Skips a test where links cannot be made: on Windows without its developer mode, and under Wine."""
    link = tmp_path_factory.mktemp("symlinks") / "link"
    with suppress(OSError):
        link.symlink_to("target")
    if not link.is_symlink():
        pytest.skip("needs symbolic links")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "files")


@pytest.fixture
def library(tmp_path):
    with Library(tmp_path / "index") as library:
        yield library
