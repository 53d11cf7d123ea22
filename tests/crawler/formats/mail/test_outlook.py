import datetime

import compressed_rtf
import pytest

from crawler.formats.mail.outlook import Tag
from crawler.model import Kind, Via
from tests.crawler.formats.compound import msg, properties
from tests.crawler.formats.samples import causes, contents, document, read, targets, texts


def attached(name, data):
    return properties({Tag.FILE_NAME: name, Tag.ATTACHMENT_DATA: data})


def test_a_message_has_people_a_date_and_a_thread_like_other_mail():
    values = {
        Tag.SUBJECT: "Marées",
        Tag.BODY: "At six.\r\n\r\n-----Original Message-----\r\nWhen?",
        Tag.SENDER_NAME: "Byron, Adé",
        Tag.SENDER_ADDRESS: "/O=PORT/CN=ADA",
        Tag.SENDER_SMTP_ADDRESS: "Ada@example.org",
        Tag.SUBMIT_TIME: 133541136000000000,
        Tag.MESSAGE_ID: "<2@x>",
        Tag.TRANSPORT_HEADERS: "Microsoft Mail Internet Headers Version 2.0\r\nIn-Reply-To: <1@x>\r\n",
        "__recip_version1.0_#00000000": properties({Tag.RECIPIENT_TYPE: 2, Tag.ADDRESS: "jean@example.org"}),
    }
    found = document("a.msg", msg(values))
    assert (found.type, found.title, found.date) == ("message", "Marées", datetime.date(2024, 3, 5))
    assert found.fields[:2] == [("From", "Byron, Adé <ada@example.org>"), ("Cc", "jean@example.org")]
    assert (found.keys, targets(found, Via.KEY)) == (["mid:<2@x>"], ["mid:<1@x>"])
    assert [(each.kind, each.line) for each in found.passages[:2]] == [(Kind.PROSE, 0), (Kind.QUOTE, 0)]


@pytest.mark.parametrize(
    ("tag", "page", "codec", "text"),
    [
        (Tag.INTERNET_CODE_PAGE, 950, "cp950", "勞工"),
        (Tag.INTERNET_CODE_PAGE, 20866, "cp1251", "Да"),
        (Tag.INTERNET_CODE_PAGE, 50220, "cp932", "会議"),
        (Tag.CODE_PAGE, 1250, "cp1250", "Łódź"),
    ],
)
def test_narrow_strings_are_read_in_the_message_s_code_page(tag, page, codec, text):
    found = document("a.msg", msg({tag: page, Tag.SUBJECT: text, Tag.BODY: text + "\0"}, codec))
    assert (found.title, texts(found)) == (text, [text])


@pytest.mark.parametrize(
    "body",
    [
        {Tag.HTML_BODY: "<p>Да</p>".encode("koi8-r"), Tag.INTERNET_CODE_PAGE: 20866},
        {Tag.RTF_BODY: compressed_rtf.compress(rb"{\rtf1\ansicpg1251 \'c4\'e0}")},
    ],
)
def test_a_body_may_be_html_or_rtf_alone(body):
    assert texts(document("a.msg", msg(body))) == ["Да"]


def test_attached_files_and_messages_are_objects_of_their_own():
    inner = {Tag.BODY: "Inner.", "__attach_version1.0_#00000000": attached("deep.txt", b"Deep.")}
    values = {
        "__attach_version1.0_#00000000": attached("marée.txt", b"Dredge."),
        "__attach_version1.0_#00000001": attached("Old", properties(inner, 24)),
    }
    assert contents(read("a.msg", msg(values))) == {
        "": ["marée.txt, Old.eml"],
        "marée.txt": ["Dredge."],
        "Old.eml": ["Inner.", "deep.txt"],
        "Old.eml#deep.txt": ["Deep."],
    }
    assert list(causes(read("a.msg", msg(values), nesting=1)).values()) == ["nested too deeply"]


def test_a_text_file_named_msg_is_text():
    assert texts(document("de.msg", "mcset de Open Öffnen")) == ["mcset de Open Öffnen"]


def test_a_sender_with_no_internet_address_keeps_the_name():
    found = document(
        "a.msg", msg({Tag.SENDER_NAME: "Ada@Port (Byron)", Tag.SENDER_ADDRESS: "/O=PORT/CN=ADA"})
    )
    assert (found.fields, found.links) == ([("From", "Ada@Port (Byron)")], [])
