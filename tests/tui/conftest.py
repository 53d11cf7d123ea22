import sqlite3
from contextlib import closing, nullcontext

import pytest

from deskrank import Library, ServiceStatus
from deskrank.tui import desktop
from tests.conftest import Folder

MATCHING_DAYS = (30, 130, 200)
NOTES = {
    "kitchen/bread.md": "---\ndate: 2020-01-01\ntags: [baking]\n---\n# Sourdough bread\n\n"
    "Bread needs flour, water and patience.\n\nFeed the [[starter]] the night before.\n\n"
    "Bake the bread in a hot oven.\n",
    "kitchen/starter.md": "---\ndate: 2021-01-01\ntags: [baking]\n---\n# Starter\n\n"
    "A culture of wild yeast, kept in flour and water. It raises bread.\n",
    "kitchen/pizza.md": "---\ndate: 2023-01-01\n---\n# Pizza\n\nA flat bread from a very hot oven.\n\n"
    "| Topping | Grams |\n|---|---|\n| mozzarella | 125 |\n| basil | 5 |\n\n"
    "```\nif crisp:\n    serve()\n```\n",
    "garden/birds.md": "---\ndate: 2022-01-01\n---\n# Birds\n\nStale bread is bad for ducks in a pond.\n",
    "garden/pond.html": '<title>Pond</title><h2 id="frogs">Frogs</h2><p>Tadpoles share the pond with ducks.',
    "diary.txt": "\n\n".join(f"Day {n}: {'a heron' if n in MATCHING_DAYS else 'rain'}." for n in range(300)),
    **{f"bills/{n}.txt": f"Invoice number {n}." for n in range(45)},
}


@pytest.fixture(scope="session")
def notes(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("tui") / "notes").fill(NOTES)
    with closing(sqlite3.connect(folder / "music.sqlite")) as database:
        database.executescript(
            """
            CREATE TABLE Artist (id INTEGER PRIMARY KEY, Name TEXT);
            CREATE TABLE Album (id INTEGER PRIMARY KEY, Title TEXT, Label TEXT, made_by REFERENCES Artist);
            INSERT INTO Artist VALUES (1, 'Quartet Azure'), (2, 'Trio Umber');
            INSERT INTO Album VALUES (1, 'Nocturnes', 'Kestrel', 1), (2, 'Aubades', 'Kestrel', 2);
            """
        )
    return folder


@pytest.fixture(scope="session")
def indexed(notes):
    """One index for all the tests that leave its files alone."""
    with Library(notes.path.parent / "index") as library:
        library.index(notes)
        yield library


@pytest.fixture(autouse=True)
def nothing_saved_and_no_service_manager(indexed, monkeypatch):
    for name in "saved.sqlite", "declined.txt", "opened.json":
        (indexed.location / name).unlink(missing_ok=True)
    monkeypatch.setattr(Library, "service_status", lambda _: service(None))
    monkeypatch.setattr("deskrank.tui.screens.search._PAUSE_SECONDS", 0)


def service(manager):
    return ServiceStatus(manager=manager, installed=False, running=False, definition="", log="")


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.setenv("DESKRANK_SETTINGS", str(tmp_path / "settings.toml"))
    return tmp_path / "settings.toml"


@pytest.fixture
def installed(monkeypatch):
    """A Linux desktop with just the programs that are added to this set."""
    programs = set()
    for name in "VISUAL", "EDITOR", "BROWSER", "PAGER":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(desktop, "_PLATFORM", "linux")
    monkeypatch.setattr(desktop, "which", lambda name: name if name in programs else None)
    return programs


@pytest.fixture
def launched(monkeypatch, installed):
    commands = []
    monkeypatch.setattr(desktop.Launch, "run", lambda launch: commands.append(launch.command))
    monkeypatch.setattr("textual.app.App.suspend", lambda _: nullcontext())
    installed.update(["vim", "firefox"])
    monkeypatch.setenv("EDITOR", "vim")
    monkeypatch.setenv("BROWSER", "firefox")
    return commands
