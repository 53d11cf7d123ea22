import base64
import datetime
from email.message import EmailMessage

import pytest

from crawler import formats
from crawler.model import Document, Link, Problem, Via
from crawler.source import Source
from tests.crawler.formats.samples import contents, document, drawn, pdf, read, targets, texts

ENVELOPE = "From ada@example.org Tue Mar  5 10:00:00 2024\n"


def message(body="Hello.", **headers):
    mail = EmailMessage()
    for name, value in headers.items():
        mail[name.replace("_", "-")] = value
    mail.set_content(body)
    return mail


def test_a_message_links_to_its_people_and_its_parent():
    found = document(
        "a.eml",
        "From: =?utf-8?q?Ren=C3?= =?utf-8?q?=A9e?= <Renee@Example.org>\n"
        'To: "Byron, Ada" <ada@example.org>, @@,\n'
        " jean@example.org\nSubject: Marées\nDate: Tue, 5 Mar 2024 23:30:00 -0800\nMessage-ID: <2@x>\n"
        "References: <0@x> <1@x>\n\nHigh water.\n".encode("cp1252"),
    )
    assert (found.type, found.title, found.date) == ("message", "Marées", datetime.date(2024, 3, 5))
    assert found.keys == ["mid:<2@x>"]
    assert found.links == [
        Link("person:renee@example.org", Via.SHARED, "from", "Renée <renee@example.org>"),
        Link("person:ada@example.org", Via.SHARED, "to", "Byron, Ada <ada@example.org>"),
        Link("person:jean@example.org", Via.SHARED, "to", "jean@example.org"),
        Link("mid:<1@x>", Via.KEY, "reply"),
        Link("mid:<0@x>", Via.KEY, "thread"),
    ]
    assert (found.passages[0].text, found.passages[0].line) == ("High water.", 9)
    assert "Renée" in found.passages[-1].text


@pytest.mark.parametrize("transfer", ["base64", "quoted-printable", "8bit"])
def test_a_body_is_read_in_its_charset(transfer):
    mail = EmailMessage()
    mail.set_content("Да", charset="koi8-r", cte=transfer)
    assert texts(document("a.eml", bytes(mail))) == ["Да"]


def test_the_html_version_adds_only_what_the_plain_one_lacks():
    mail = message("High water.")
    mail.add_alternative('<p>High <b>water</b>.<p>See <a href="https://example.org/">it</a>.', subtype="html")
    found = document("a.eml", bytes(mail))
    assert (texts(found), targets(found)) == (["High water.", "See it."], ["https://example.org/"])


def test_each_attachment_is_a_document_even_if_it_is_unreadable():
    mail = message()
    for name, content in ("plan.pdf", pdf(drawn("Dredge."))), ("plan.pdf", b"cut"):
        mail.add_attachment(content, "application", "pdf", filename=name)
    mail.add_attachment(b"GIF89a", "image", "gif", filename="quay.gif")
    mail.add_attachment(message("Inner.", Subject="Forwarded"))
    items = read("a.eml", bytes(mail))
    owner, *attached = (item for item in items if isinstance(item, Document))
    assert [(each.id, each.title, texts(each)) for each in attached] == [
        ("/files/a.eml#plan.pdf", "plan.pdf", ["Dredge."]),
        ("/files/a.eml#2/plan.pdf", "plan.pdf", []),
        ("/files/a.eml#quay.gif", "quay.gif", []),
        ("/files/a.eml#attachment.eml", "Forwarded", ["Inner."]),
    ]
    assert targets(owner, Via.ID) == [each.id for each in attached]
    assert [item.position for item in items if isinstance(item, Problem)] == ["attachment plan.pdf"]


def test_forwarding_without_end_stops_at_the_nesting_limit():
    items = read("a.eml", "Content-Type: message/rfc822\n\n" * 20 + "\nCore.", nesting=3)
    assert [item.reason.split(":")[0] for item in items if isinstance(item, Problem)] == ["nested too deeply"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_mailbox_is_split_only_at_envelopes(line_end):
    mailbox = (
        f"{ENVELOPE}Subject: A\n\n>From here\n\nFrom Monday at 10:00 on.\n\n{ENVELOPE}Subject: B\n\nEnd.\n"
    )
    first, second = read("a.mbox", mailbox.replace("\n", line_end))
    assert texts(first) == ["From here", "From Monday at 10:00 on."]
    assert (second.title, texts(second)) == ("B", ["End."])


def test_a_plain_body_has_its_lines_in_the_mailbox():
    found = read("a.mbox", f"{ENVELOPE}Subject: A\n\nBody.\n\n" * 2)
    assert [each.passages[0].line for each in found] == [4, 9]


def test_ids_in_a_mailbox_are_distinct_and_survive_a_deletion():
    messages = [
        f"{ENVELOPE}{header}\n\nBody.\n\n" for header in ("To: x", "To: y", *["Message-ID: <1@x>"] * 2)
    ]
    ids = [each.id for each in read("a.mbox", "".join(messages))]
    assert ids[2:] == ["/files/a.mbox#1@x", "/files/a.mbox#1@x~2"]
    assert [each.id for each in read("a.mbox", "".join(messages[1:]))] == ids[1:]
    assert ids[0] != ids[1]


def test_a_huge_or_deleted_message_costs_only_itself():
    bodies = "\n" + "x" * (2 << 20), "X-Mozilla-Status: 0009\n\nDeleted.", "\nKept."
    problem, kept = read("a.mbox", "".join(f"{ENVELOPE}{body}\n" for body in bodies), file_megabytes=1)
    assert (problem.position, problem.reason[:9], texts(kept)) == ("line 2", "too large", ["Kept."])


@pytest.mark.parametrize("name", ["cur/1709.M1P2.host:2,S", "new/1709.M1P2.example.org"])
def test_a_maildir_file_is_a_message_whatever_its_name_ends_in(tmp_path, name):
    path = tmp_path / name
    path.parent.mkdir()
    path.write_bytes(bytes(message(From="ada@example.org", Subject="Tides")))
    [found] = formats.read(Source.of_file(str(path)))
    assert (found.id, found.type, found.title) == (str(path), "message", "Tides")


def test_a_saved_page_knows_its_address():
    archive = EmailMessage()
    page = '<title>Tides</title><p>See the <a href="../moon">moon</a>.'
    archive.add_related(page, subtype="html", headers=["Content-Location: https://example.org/sea/tides"])
    found = document("a.mhtml", bytes(archive))
    assert (found.title, found.keys) == ("Tides", ["https://example.org/sea/tides"])
    assert targets(found) == ["https://example.org/moon"]


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("gb2312", "gbk", "通知"),
        ("GB2312", "gbk", "朱镕基"),
        ("iso-2022-kr", "iso2022-kr", "안녕"),
        ("ks_c_5601-1987", "cp949", "똠방"),
        ("iso-2022-jp", "iso2022-jp", "会議"),
        ("unicode-1-1-utf-7", "utf-7", "München"),
        ("gb2312", "utf-8", "通知书"),
    ],
)
def test_a_short_subject_and_body_are_read_in_the_charset_that_their_label_means(label, codec, text):
    data = text.encode(codec)
    subject = base64.b64encode(data).decode()
    head = f"Subject: =?{label}?B?{subject}?=\nContent-Type: text/plain; charset={label}\n\n"
    found = document("a.eml", head.encode() + data)
    assert (found.title, texts(found)) == (text, [text])


def test_an_attached_message_may_be_in_base64():
    head = b"Content-Type: message/rfc822; name=Re: v1.2\nContent-Transfer-Encoding: base64\n\n"
    items = read("a.eml", head + base64.encodebytes(b"Subject: Inner\n\nDredge."))
    assert contents(items)["Re: v1.2.eml"] == ["Dredge."]


@pytest.mark.parametrize(("error", "count"), [(0, 2), (-9, 3), (9, 3), (10**11, 3)])
def test_content_length_keeps_a_message_whole_unless_it_is_wrong(error, count):
    body = f"It began:\n{ENVELOPE}Subject: Quoted\n\nand went on.\n"
    mailbox = f"{ENVELOPE}Content-Length: {len(body) + error}\n\n{body}\n{ENVELOPE}Subject: B\n\nEnd.\n"
    assert len(read("a.mbox", mailbox)) == count


def test_a_logo_in_the_body_is_left_out_but_a_photo_is_not():
    mail = message()
    for name, size in ("logo.gif", 2000), ("photo.gif", 50_000):
        mail.add_attachment(bytes(size), "image", "gif", filename=name, cid=f"<{name}>", disposition="inline")
    assert list(contents(read("a.eml", bytes(mail)))) == ["", "photo.gif"]
