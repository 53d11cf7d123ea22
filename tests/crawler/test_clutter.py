import os

import pytest

from crawler import platform
from crawler.walk import Walk, WalkRules


def walk_of(folder, *excludes):
    return Walk(WalkRules({str(folder.path): excludes}, ignore_files=[".gitignore", ".deskrankignore"]), {})


def found(folder, *excludes):
    return {os.path.relpath(file.path, folder).replace(os.sep, "/") for file in walk_of(folder, *excludes)}


@pytest.mark.parametrize(
    ("left_out", "kept"),
    [
        (["$RECYCLE.BIN/S-1/a.txt", "#recycle/a.txt"], ["Recycling/a.txt"]),
        (["desktop.ini", "NTUSER.DAT", "ntuser.dat.LOG1"], ["my desktop.ini"]),
        (["Inbox.msf", "global-messages-db.sqlite"], ["Inbox"]),
        (
            ["ada/Library/Caches/a.txt", "ada/Library/Mail/V10/MailData/a.txt"],
            ["ada/Library/Mail/V10/a.emlx", "ada/Library/CloudStorage/Drive/a.txt", "Library/Novels/a.txt"],
        ),
        (
            ["AppData/Local/App/a.txt", "AppData/Roaming/Thunderbird/Profiles/p/prefs.js"],
            ["AppData/Roaming/Thunderbird/Profiles/p/ImapMail/host/INBOX"],
        ),
        (["snap/chromium/common/a.txt"], ["snap/drive/common/Dropbox/a.txt"]),
    ],
)
def test_what_programs_keep_is_left_out_but_not_the_users_files_among_it(folder, left_out, kept):
    folder.fill(dict.fromkeys(left_out + kept, "fig"))
    assert found(folder) == set(kept)


@pytest.mark.parametrize("target", [".ssh", "private"])
@pytest.mark.parametrize("place", ["", "../"])
def test_a_link_does_not_uncover_what_is_hidden_or_excluded(folder, place, target, symlinks):
    file = folder.write(f"{place}{target}/config", "fig")
    (folder / "keys").symlink_to(file.parent)
    (folder / "one").symlink_to(file)
    assert found(folder, "private/") == set()


def test_an_ignore_file_in_the_cloud_is_not_downloaded_and_ours_hides_its_folder(folder, monkeypatch):
    folder.fill(
        {"git/.gitignore": "*.txt", "git/a.txt": "", "ours/.deskrankignore": "b.txt", "ours/a.txt": ""}
    )
    monkeypatch.setattr(platform, "is_placeholder", lambda status: status.st_size == len("*.txt"))
    assert found(folder) == {"git/a.txt"}
