import io

import pytest

from deskrank import platform


@pytest.mark.parametrize(
    "name",
    [
        "a.vbe",
        "a.jse",
        "a.wsh",
        "a.msc",
        "a.pyz",
        "a.pdf.exe",
        "a.exe.",
        "a.docm",
        "a.command",
        "a",
        "a.pdf/b",
    ],
)
def test_what_is_not_known_to_be_a_document_is_never_opened(name):
    assert not platform.is_document(name)


@pytest.mark.parametrize("name", ["/home/a.pdf", "C:\\Users\\A.DOCX", "a.exe.txt"])
def test_a_document_is_opened(name):
    assert platform.is_document(name)


@pytest.mark.parametrize(
    ("is_windows", "chosen", "expected"),
    [(True, "", "utf-8"), (True, "cp1252", "cp1252"), (False, "", "cp1252")],
)
def test_a_pipe_on_windows_gets_utf_8_unless_the_user_chose(monkeypatch, is_windows, chosen, expected):
    monkeypatch.setattr(platform, "IS_WINDOWS", is_windows)
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    assert platform.output_encoding(io.TextIOWrapper(io.BytesIO(), "cp1252")) == expected


@pytest.mark.parametrize(("is_windows", "flags"), [(True, 0x40), (False, 0)])
def test_only_windows_is_given_its_idle_priority_class(monkeypatch, is_windows, flags):
    monkeypatch.setattr(platform, "IS_WINDOWS", is_windows)
    assert platform.low_priority_flags() == flags


@pytest.mark.parametrize(("system", "expected"), [("darwin", True), ("win32", True), ("linux", False)])
def test_macos_and_windows_watch_a_tree_as_one(monkeypatch, system, expected):
    monkeypatch.setattr(platform.sys, "platform", system)
    assert platform.watches_whole_trees() is expected
