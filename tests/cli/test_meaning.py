import pytest

from deskrank import ModelUnavailable


@pytest.fixture
def downloads(folder, monkeypatch):
    """The attempts to get the model, which all fail."""
    attempts = []

    def download(*arguments):
        attempts.append(arguments)
        raise ModelUnavailable("no network")

    monkeypatch.setattr("deskrank.index.enrich.embedding.model.download", download)
    folder.write("a.md", "An otter.")
    return attempts


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr("deskrank.cli.meaning.has_terminal", lambda: True)


def test_without_a_terminal_nothing_is_asked_or_downloaded(deskrank, folder, downloads):
    assert deskrank("index", folder).out == "Files: 1 added.\n" and not downloads


def test_enter_gets_the_model_and_words_work_if_that_fails(deskrank, folder, downloads, terminal):
    done = deskrank("index", folder, stdin=b"\n")
    assert "[Y/n]" in done.out and "no network" in done.err and done.status == 0
    assert deskrank.names("search", "otter") == ["a.md"]
    assert "?" not in deskrank("index", folder).out and len(downloads) == 1


def test_a_no_is_remembered(deskrank, folder, downloads, terminal, tmp_path):
    assert deskrank("index", folder, stdin=b"n\n").status == 0
    assert "?" not in deskrank("index", folder).out and not downloads
    assert (tmp_path / "index" / "declined.txt").read_text() == "meaning\n"
