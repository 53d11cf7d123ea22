import datetime

import pytest

from crawler import formats
from crawler.formats.containers.inner import find
from crawler.model import Unreadable, Via
from crawler.source import Source
from tests.crawler.formats.samples import causes, contents, read, targets

EXPORT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE en-export SYSTEM "evernote-export4.dtd">
<en-export>
<note><title>Boat/Dinghy</title><created>20230121T093733Z</created><tag>Sailing</tag>
<content><![CDATA[<?xml version="1.0"?><en-note><div><en-todo/>Tar&nbsp;the hull</div>
<en-crypt hint="x">c2VjcmV0</en-crypt></en-note>]]></content>
<resource><data encoding="base64">S2Vl
bA==</data><mime>text/plain</mime></resource></note>
<note><title>Shed</title><content>Paint</content></note>
</en-export>"""


def test_each_note_and_attachment_is_a_document():
    boat, attachment, _ = items = read("a.enex", EXPORT)
    assert contents(items) == {
        "Boat-Dinghy": ["Tar the hull", "attachment.txt"],
        "Boat-Dinghy/attachment.txt": ["Keel"],
        "Shed": ["Paint"],
    }
    assert (boat.title, boat.date, attachment.date) == ("Boat/Dinghy", *[datetime.date(2023, 1, 21)] * 2)
    assert (targets(boat, Via.SHARED), targets(boat, Via.ID)) == (["tag:sailing"], [attachment.id])


def test_a_note_opens_as_a_web_page_and_an_attachment_as_itself():
    export = Source("/a.enex", "a.enex", EXPORT.encode())
    note = find(export, "/a.enex#Shed")
    assert (note.name, note.content.endswith(b"Paint")) == ("Shed.html", True)
    assert find(export, "/a.enex#Boat-Dinghy/attachment.txt").content == b"Keel"


def test_damage_costs_only_the_attachment_or_the_notes_after_it():
    assert causes(read("a.enex", EXPORT.replace("bA==", "b"))) == {"attachment attachment.txt": "damaged"}
    items = formats.read(Source("/a.enex", "a.enex", EXPORT[:-30].encode()))
    assert next(items).title == "Boat/Dinghy"
    with pytest.raises(Unreadable, match="damaged"):
        list(items)
