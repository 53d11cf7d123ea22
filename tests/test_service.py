"""The service manager is a script on the PATH, and the home folder a scratch one."""

import codecs
import os
import plistlib
import re
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from deskrank import BadRequest, Library, ServiceError
from deskrank import service as services
from deskrank.service.managers import manager_for
from tests.index.test_faults import found

ODD = 'my "50%" $notes\\ & <é>'
SYSTEMCTL = """#!/bin/sh
echo "$*" >> "$HOME/calls"
case "$2" in
  "$REFUSED") echo "Access denied" >&2; exit 1;;
  is-active) echo active;;
esac
"""
# It refuses as many calls of bootstrap as the file "refusals" has lines.
LAUNCHCTL = """#!/bin/sh
PATH=/usr/bin:/bin
case "$1" in
  bootout) rm "$HOME/loaded";;
  bootstrap)
    if [ -s "$HOME/refusals" ]; then sed -i 1d "$HOME/refusals"; echo "Input/output error" >&2; exit 5; fi
    cp "$3" "$HOME/loaded";;
esac
"""

linux = pytest.mark.skipif(sys.platform != "linux", reason="stands in for systemd")


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/systemctl").write_text(SYSTEMCTL)
    (tmp_path / "bin/systemctl").chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    return tmp_path


def command_of(unit):
    """Undoes the quoting of systemd.syntax(7)."""
    line = re.search("^ExecStart=(.*)", Path(unit).read_text(), re.MULTILINE)[1]
    words = (word.replace("%%", "%").replace("$$", "$") for word in re.findall('"(.*?)"', line))
    return [os.fsdecode(codecs.escape_decode(word.encode())[0]) for word in words]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@linux
def test_the_installed_command_follows_edits_beside_a_manual_update(home, folder):
    settings = home / "settings.toml"
    with Library(home / ODD, settings=settings) as library:
        library.index(folder.fill({"a.txt": "fig"}))
        status = library.install_service()
        assert (status.manager, status.installed, status.running) == ("systemd", True, True)
        with subprocess.Popen(command_of(status.definition), cwd="/") as service:
            try:
                folder.write("b.txt", "fig")
                wait_until(lambda: found(library) == ["a.txt", "b.txt"])
                library.index(folder.fill({"c.txt": "fig"}))
                folder.write("a.txt", "plum")
                wait_until(lambda: found(library) == ["b.txt", "c.txt"])
                settings.write_text("[index]\nhidden = true")
                assert service.wait(60) == 0
            finally:
                service.kill()
        assert "1 added" in Path(library.service_status().log).read_text()
        assert not library.remove_service().installed
    unit = os.path.basename(status.definition)
    changes = [call for call in (home / "calls").read_text().splitlines() if "--now" in call]
    assert changes == [f"--user enable --now {unit}", f"--user disable --now {unit}"]


@linux
@pytest.mark.parametrize(
    ("refused", "message"), [("show-environment", "no service manager"), ("enable", "Access denied")]
)
def test_a_failed_install_leaves_nothing_and_names_the_way_out(
    home, folder, library, monkeypatch, refused, message
):
    with pytest.raises(BadRequest, match="deskrank index FOLDER"):
        library.install_service()
    library.index(folder)
    monkeypatch.setenv("REFUSED", refused)
    with pytest.raises(ServiceError, match=f"{message}.*deskrank index --watch"):
        library.install_service()
    assert list(home.rglob("*.service")) == []


@linux
def test_the_service_looks_for_models_where_its_installer_would(home, folder, library, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(home / "models"))
    library.index(folder)
    assert command_of(library.install_service().definition)[-2:] == ["--model-cache", str(home / "models")]


@pytest.fixture
def launchd(home, folder, library, monkeypatch):
    """The manager, with the service installed."""
    (home / "bin/launchctl").write_text(LAUNCHCTL)
    (home / "bin/launchctl").chmod(0o700)
    manager = manager_for("darwin", "deskrank", library.location)
    monkeypatch.setattr(services, "manager_for", lambda *_: manager)
    monkeypatch.setattr(services, "_RETRY_SECONDS", 0)
    library.index(folder)
    library.install_service()
    return manager


@linux
def test_a_reinstall_waits_until_launchd_has_unloaded_the_old_service(home, library, launchd):
    (home / "refusals").write_text("\n" * 3)
    assert library.install_service().installed
    assert (home / "loaded").exists()


@linux
def test_a_refused_reinstall_puts_the_old_service_back(home, library, launchd, monkeypatch):
    launchd.definition.write_text("the old one")
    monkeypatch.setattr(services, "manager_for", lambda *_: launchd._replace(unload_seconds=0))
    (home / "refusals").write_text("\n")
    with pytest.raises(ServiceError, match="Input/output error"):
        library.install_service()
    assert (home / "loaded").read_text() == launchd.definition.read_text() == "the old one"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a user id")
def test_launchd_gets_an_agent_that_runs_from_login_in_the_background(tmp_path):
    launchd = manager_for("darwin", "deskrank", tmp_path)
    agent = plistlib.loads(launchd.describe("/usr/bin/python3", ["--index", ODD]))
    assert agent["ProgramArguments"] == ["/usr/bin/python3", "--index", ODD]
    assert (agent["RunAtLoad"], agent["KeepAlive"], agent["ProcessType"]) == (True, True, "Background")
    assert launchd.definition.parts[-3:] == ("Library", "LaunchAgents", f"{agent['Label']}.plist")
    assert launchd.is_running("\tstate = running\n") and not launchd.is_running("\tstate = not running\n")


def test_windows_gets_a_task_with_no_window_and_no_time_limit(tmp_path):
    scheduler = manager_for("win32", "deskrank", tmp_path)
    task = ElementTree.fromstring(scheduler.describe("C:\\R&D\\python.exe", ["--index", "C:\\my <index>"]))
    assert task.findtext(".//{*}Command") == '"C:\\R&D\\pythonw.exe"'
    assert task.findtext(".//{*}Arguments") == '--index "C:\\my <index>"'
    assert task.findtext(".//{*}ExecutionTimeLimit") == "PT0S"
    assert task.findtext(".//{*}LogonTrigger/{*}UserId") == task.findtext(".//{*}Principal/{*}UserId")
