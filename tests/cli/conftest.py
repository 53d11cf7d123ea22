import io
import json
import os
import signal
import subprocess
import sys
from typing import NamedTuple

import pytest

from deskrank.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


class Deskrank:
    """The command, on an index of its own."""

    def __init__(self, index, capsys, monkeypatch):
        self.index, self._capsys, self._monkeypatch = str(index), capsys, monkeypatch

    def __call__(self, *arguments, stdin=b""):
        self._monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = main(["--index", self.index, *map(os.fspath, arguments)])
        return Done(status, *self._capsys.readouterr())

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").out)

    def names(self, *arguments):
        return [os.path.basename(hit["id"]) for hit in self.json(*arguments)["hits"]]

    def start(self, *arguments, python=(), env=None, **streams):
        """As a process of its own."""
        command = [
            sys.executable,
            *python,
            "-m",
            "deskrank",
            "--index",
            self.index,
            *map(os.fspath, arguments),
        ]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        # A background job ignores SIGINT, and its children would too. A handled signal is not inherited.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            return subprocess.Popen(command, env=os.environ | (env or {}), **pipes | streams)
        finally:
            signal.signal(signal.SIGINT, before)


@pytest.fixture
def deskrank(tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("DESKRANK_DEBUG", raising=False)
    return Deskrank(tmp_path / "index", capsys, monkeypatch)


@pytest.fixture
def notes(folder, deskrank, monkeypatch):
    """Indexed, and the current folder."""
    folder.fill(
        {
            "trip.md": "---\ndate: 2021-05-01\n---\n# Trip\n\nWe sail from Bergen. See [more](kit.md).",
            "kit.md": "---\ndate: 2024-05-01\n---\n# Kit\n\nPack the sextant and sail.",
            "pie.txt": "Red apple pie with cream.",
            "wine.txt": "Apple wine and kiwi.",
            "refs.bib": "@article{k, title={Tides}, author={Ada Byron}, journal={Sea Letters}, year=1843}",
        }
    )
    deskrank("index", folder)
    monkeypatch.chdir(folder)
    return folder
