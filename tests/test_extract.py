import os
import stat
import subprocess
import sys
from email.message import EmailMessage

import pytest

from deskrank import Library
from deskrank.errors import CannotRead, NotFound
from tests.crawler.formats.samples import seven_zipped, tarred, zipped


@pytest.fixture
def extract(tmp_path):
    with Library(tmp_path / "index") as library:
        yield lambda key, name="C# old.zip": library.extract(f"{tmp_path / name}#{key}")


@pytest.fixture(autouse=True)
def archive(tmp_path):
    parts = {
        "../trip/a #1.md": "Ferry",
        "song.mp3": "ID3",
        "in.tar": tarred({"b.7z": seven_zipped({"c.txt": "Core", "d.mp3": "Deep"})}),
        "crew.csv": "id,name\n1,Ada\n2,Jean\n",
        "-con?.txt": "Odd",
    }
    (tmp_path / "C# old.zip").write_bytes(zipped(parts))


@pytest.mark.parametrize(
    ("key", "name", "text"),
    [
        ("trip/a #1.md", "a #1.md", "Ferry"),
        ("song.mp3", "song.mp3", "ID3"),
        ("in.tar#b.7z#c.txt", "c.txt", "Core"),
        ("in.tar#b.7z#d.mp3", "d.mp3", "Deep"),
        ("crew.csv#crew/2", "crew.csv", "id,name\n1,Ada\n2,Jean\n"),
        ("-con?.txt", "_con_.txt", "Odd"),
    ],
)
def test_an_inner_file_is_copied_under_its_own_name(extract, key, name, text):
    copy = extract(key)
    assert (copy.name, copy.read_text()) == (name, text)


@pytest.mark.skipif(os.name != "posix", reason="Windows has no modes")
def test_a_copy_is_private_and_read_only(extract):
    copy = extract("song.mp3")
    assert [stat.S_IMODE(path.stat().st_mode) for path in (copy, copy.parent)] == [0o400, 0o700]


def test_copies_are_gone_when_the_program_ends(tmp_path):
    program = "import sys, deskrank; print(deskrank.Library(sys.argv[1]).extract(sys.argv[2]))"
    arguments = [tmp_path / "index", f"{tmp_path / 'C# old.zip'}#song.mp3"]
    printed = subprocess.check_output([sys.executable, "-c", program, *arguments], text=True).strip()
    assert printed.endswith("song.mp3") and not os.path.exists(printed)


def test_one_message_of_a_mailbox_and_its_attachment_are_copied(tmp_path, extract):
    mail = EmailMessage()
    mail["Message-ID"] = "<2@x>"
    mail.add_attachment(b"\0\1", "application", "pdf", filename="plan.pdf")
    envelope = b"From - Tue Mar 05 10:00:00 2024\n"
    (tmp_path / "a.mbox").write_bytes(envelope + b"Message-ID: <1@x>\n\nOther\n" + envelope + bytes(mail))
    copy = extract("2@x", "a.mbox")
    assert (copy.suffix, copy.read_bytes()) == (".eml", bytes(mail))
    assert extract("2@x/plan.pdf", "a.mbox").read_bytes() == b"\0\1"


def test_a_row_opens_its_own_file(tmp_path, extract):
    (tmp_path / "crew.csv").write_text("id,name\n1,Ada\n2,Jean\n")
    assert extract("crew/1", "crew.csv") == tmp_path / "crew.csv"


def test_what_is_gone_or_locked_is_reported(tmp_path, extract):
    data = bytearray(zipped({"a.txt": "Secret"}))
    data[data.index(b"PK\1\2") + 8] |= 1
    (tmp_path / "locked.zip").write_bytes(data)
    with pytest.raises(CannotRead, match="locked by a password"):
        extract("a.txt", "locked.zip")
    with pytest.raises(NotFound, match="does not hold gone"):
        extract("gone")
    with pytest.raises(NotFound):
        extract("a.txt", "absent.zip")
