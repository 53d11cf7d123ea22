import json
import signal
import sys

import pytest

from deskrank import Excerpt, Hit, NotFound
from deskrank.platform import handover_folder
from deskrank.tui import desktop


@pytest.fixture
def launch(folder):
    def launch(name, **place):
        path = str(folder.write(name, "text"))
        hit = Hit(id=path, type="document", path=path, title=name)
        return desktop.launch_for(hit, path, Excerpt(text="text", **place))

    return launch


@pytest.mark.parametrize(
    ("editor", "expected"),
    [("vim", "vim +7 {}"), ("code --wait", "code --wait --goto {}:7"), ("hx", "hx {}:7")],
)
def test_each_editor_is_told_the_line_in_its_own_way(
    launch, folder, installed, monkeypatch, editor, expected
):
    installed.update([editor.split()[0], "nano"])
    monkeypatch.setenv("EDITOR", "nano")
    monkeypatch.setenv("VISUAL", editor)
    assert launch("a.md", line=7) == ([word.format(folder / "a.md") for word in expected.split()], True)


def test_a_file_name_reaches_the_program_whole(launch, folder, tmp_path, monkeypatch):
    recorder = tmp_path / "record.py"
    recorder.write_text("import json, sys; json.dump(sys.argv[1:], open(sys.argv[0] + '.json', 'w'))")
    monkeypatch.setenv("VISUAL", f'"{sys.executable}" "{recorder}"')
    name = "--help; $(echo x) `y` {line} 'z.md"
    launch(name, line=3).run()
    assert json.loads((tmp_path / "record.py.json").read_text()) == ["+3", folder.id(name)]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_in_the_editor_does_not_end_deskrank():
    before = signal.getsignal(signal.SIGINT)
    interrupt = "import os, signal; os.kill(os.getppid(), signal.SIGINT)"
    desktop.Launch([sys.executable, "-c", interrupt], in_terminal=True).run()
    assert signal.getsignal(signal.SIGINT) is before


def test_a_pdf_opens_at_its_page_in_a_viewer_or_else_the_browser(launch, folder, installed):
    installed.add("x-www-browser")
    assert launch("a b.pdf", page=4).command == ["x-www-browser", (folder / "a b.pdf").as_uri() + "#page=4"]
    installed.add("evince")
    assert launch("a b.pdf", page=4).command == ["evince", "--page-index=4", folder.id("a b.pdf")]


@pytest.mark.parametrize(("platform", "editor"), [("darwin", ["open", "-t"]), ("win32", ["notepad"])])
def test_macos_and_windows_need_no_settings(launch, folder, installed, monkeypatch, platform, editor):
    monkeypatch.setattr(desktop, "_PLATFORM", platform)
    assert launch("a.py", line=2).command == [*editor, folder.id("a.py")]
    assert launch("a.docx").command[1:] == [folder.id("a.docx")]
    assert launch("a.html", anchor="top").command[1:] == [str(page := handover_folder() / "open.html")]
    assert (folder / "a.html").as_uri() + "#top" in page.read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has snaps and Flatpaks")
def test_copies_go_where_a_sandboxed_browser_can_read_them(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_downloads_path", lambda: tmp_path)
    folder = handover_folder.__wrapped__()
    assert folder.parent == tmp_path and folder.name.startswith(".") and folder.stat().st_mode & 0o077 == 0


def test_a_batch_file_editor_is_not_given_a_name_that_its_shell_would_read(launch, installed, monkeypatch):
    monkeypatch.setattr(desktop, "_PLATFORM", "win32")
    monkeypatch.setenv("EDITOR", "code.cmd")
    installed.add("code.cmd")
    assert [launch(name, line=1).command[0] for name in ("a.md", "a&b.md")] == ["code.cmd", "notepad"]


@pytest.mark.parametrize("name", ["setup.EXE", "a.vbe", "a.pyz", "unknown.kind", "live.mbox"])
def test_what_is_not_known_to_be_a_document_is_shown_in_its_folder(
    launch, folder, installed, monkeypatch, name
):
    installed.add("xdg-open")
    assert launch(name).command == ["xdg-open", str(folder.path)]
    monkeypatch.setattr(desktop, "_PLATFORM", "darwin")
    assert launch(name).command == ["open", "-R", folder.id(name)]


def test_what_is_missing_is_named(launch, installed, monkeypatch, tmp_path):
    with pytest.raises(NotFound, match="no desktop"):
        launch("a.docx")
    with pytest.raises(NotFound, match=r"Set \$EDITOR"):
        launch("a.md", line=1)
    monkeypatch.setenv("EDITOR", "ghost")
    with pytest.raises(NotFound, match="ghost, which is not installed"):
        launch("a.md", line=1)
    with pytest.raises(NotFound, match="is not there"):
        desktop.launch_for(Hit(id="x", type="document", path="x", title=""), str(tmp_path / "x"), None)
