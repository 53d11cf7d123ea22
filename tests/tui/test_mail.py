import mailbox
import os
import stat
from email.message import EmailMessage
from pathlib import Path

import pytest

from deskrank import Library
from tests.conftest import Folder
from tests.tui.user import user_of

THREAD = [
    ("Ada Byron", "Shall we hire a sloop for the regatta?"),
    ("Bob Stone", "> Shall we hire a sloop for the regatta?\n\nA ketch is cheaper for the regatta."),
    ("Cy Young", "Booked, for Monday."),
]


@pytest.fixture(scope="module")
def mail(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("mail") / "files")
    box = mailbox.mbox(folder / "inbox.mbox")
    for number, (name, text) in enumerate(THREAD):
        message = EmailMessage()
        message["From"], message["Subject"] = f"{name} <{name[:2]}@example.org>", "Boats"
        message["Date"], message["Message-ID"] = f"4 Jan 2021 1{number}:00 +0000", f"<{number}@example.org>"
        if number:
            message["In-Reply-To"] = f"<{number - 1}@example.org>"
        message.set_content(text)
        if number == 2:
            message.add_attachment("The harbourmaster's receipt.", filename="receipt.txt")
        box.add(message)
    box.close()
    with Library(folder.path.parent / "index") as library:
        library.index(folder.fill({"a/tides.txt": "Spring tides.", "b/tides.txt": "Spring tides."}))
        yield library


async def test_a_row_has_sender_and_date_and_the_preview_has_the_thread_in_order(mail):
    async with user_of(mail, "ketch") as user:
        assert "Bob Stone · 2021-01-04" in user.sees and user.passage.startswith("A ketch")
        await user.press("alt+z")
        texts = ["Ada Byron · 2021-01-04", "Shall we hire", "A ketch", "Cy Young · 2021-01-04", "Booked"]
        assert sorted(texts, key=user.sees.index) == texts


async def test_enter_opens_a_read_only_copy_of_one_message_or_attachment(mail, launched, installed):
    async with user_of(mail, "ketch") as user:
        await user.press("enter")
        assert "no mail program" in user.sees and not launched
        installed.add("xdg-open")
        await user.press("escape", "enter")
        await user.click("Booked", times=2)
        await user.search("harbourmaster")
        await user.press("enter")
    assert [command[0] for command in launched] == ["xdg-open", "xdg-open", "vim"]
    for command, words in zip(launched, ["A ketch", "Booked", "harbourmaster"], strict=True):
        text = Path(command[-1]).read_text()
        assert words in text and text.count("Subject:") <= 1
        assert not os.stat(command[-1]).st_mode & stat.S_IWUSR


async def test_threads_and_copies_are_folded_and_can_be_unfolded(mail):
    async with user_of(mail, "+regatta", size=(80, 24)) as user:
        assert len(user.answers) == 1 and "in thread" in user.sees and "alt+u unfold" in user.footer
        await user.press("alt+u")
        assert len(user.answers) > 1
        await user.search("+tides")
        assert user.answers == ["tides.txt"] and "+1 copy" in user.sees
        await user.command("fold copies")
        assert user.answers == ["tides.txt", "tides.txt"]
