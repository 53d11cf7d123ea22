"""Signed and encrypted mail, and signed files."""

import base64

import pytest

from crawler.formats.mail.outlook import Tag
from crawler.model import Unreadable
from tests.crawler.formats.compound import msg, properties
from tests.crawler.formats.samples import causes, contents, document, read, texts

ENTITY = (
    b"Content-Type: multipart/mixed; boundary=M\r\n\r\n"
    b"--M\r\n\r\nSee the plan.\r\n\r\n---\r\n\r\nAda\r\n--M\r\n"
    b"Content-Disposition: attachment; filename=plan.txt\r\n\r\nDredge.\r\n--M--\r\n"
)
ARMOUR = "-----BEGIN PGP MESSAGE-----\n\nhQEMA5x\n-----END PGP MESSAGE-----\n"
DATA, SIGNED, ENVELOPED = (bytes.fromhex(f"06092a864886f70d0107{last:02}") for last in (1, 2, 3))


def ber(tag, *parts):
    """An element of indefinite length, as mail programs write while they stream."""
    return bytes([tag, 0x80]) + b"".join(parts) + b"\0\0"


def signed(content):
    chunks = (content[at : at + 100] for at in range(0, len(content), 100))
    octets = ber(0x24, *(bytes([4, len(chunk)]) + chunk for chunk in chunks))
    inner = ber(0x30, DATA, ber(0xA0, octets))
    return ber(0x30, SIGNED, ber(0xA0, ber(0x30, b"\2\1\1", ber(0x31), inner, ber(0x31))))


def smime(data, kind="application/pkcs7-mime"):
    head = f"Subject: Plan\nContent-Type: {kind}\nContent-Transfer-Encoding: base64\n\n"
    return head.encode() + base64.encodebytes(data)


def outlook(kind, data, body=""):
    attachment = properties({Tag.MIME_TYPE: kind, Tag.ATTACHMENT_DATA: data})
    return msg({Tag.SUBJECT: "Plan", Tag.BODY: body, "__attach_version1.0_#00000000": attachment})


CLEAR_SIGNED = (
    b"Content-Type: multipart/signed; boundary=S\r\n\r\n--S\r\n%b\r\n--S\r\n"
    b"Content-Type: application/pkcs7-signature\r\n\r\nAAAA\r\n--S--\r\n" % ENTITY
)
ENCRYPTED = ber(0x30, ENVELOPED, ber(0xA0, ber(0x30)))


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("opaque.eml", smime(signed(ENTITY))),
        ("relabelled.eml", smime(signed(ENTITY), "application/octet-stream; name=smime.p7m")),
        ("twice.eml", smime(signed(smime(signed(ENTITY))))),
        ("opaque.msg", outlook("application/pkcs7-mime", signed(ENTITY))),
        ("clear.msg", outlook("multipart/signed", CLEAR_SIGNED, "See the plan.")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_signed_message_reads_as_it_would_unsigned(name, data):
    items = read(name, data)
    assert contents(items) == contents(read("plain.eml", ENTITY))
    assert (items[0].title, contents(items)["plan.txt"], causes(items)) == ("Plan", ["Dredge."], {})


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("smime.eml", smime(ENCRYPTED)),
        ("smime.msg", outlook("application/pkcs7-mime", ENCRYPTED)),
        ("rights.msg", outlook("application/x-microsoft-rpmsg-message", b"v\xe8\4`")),
        ("inline.eml", f"Subject: Plan\n\n{ARMOUR}".encode()),
        (
            "pgp.eml",
            "Subject: Plan\nContent-Type: multipart/encrypted; boundary=E\n\n--E\n"
            f"Content-Type: application/pgp-encrypted\n\nVersion: 1\n--E\n\n{ARMOUR}--E--\n".encode(),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_encrypted_message_is_reported_and_found_by_its_headers(name, data):
    items = read(name, data)
    assert (items[0].title, contents(items)) == ("Plan", {"": []})
    assert causes(items) == {"body": "locked by encryption"}


def test_a_signature_that_is_cut_short_or_nested_too_deeply_is_reported():
    whole = signed(ENTITY)
    for end in range(0, len(whole), 7):
        assert causes(read("a.eml", smime(whole[:end]))) == {"body": "damaged"}
    assert causes(read("a.eml", smime(signed(smime(whole))), nesting=1)) == {"body": "nested too deeply"}


def test_a_signed_file_is_read_as_the_file_inside():
    data = signed(b"<invoice>Dredging</invoice>")
    assert texts(document("bill.xml.p7m", data)) == ["Dredging"]
    attached = read("a.eml", smime(data, "application/pkcs7-mime; name=bill.xml.p7m"))
    assert contents(attached)["bill.xml.p7m"] == ["Dredging"]
    with pytest.raises(Unreadable, match="locked by encryption"):
        read("bill.xml.p7m", ENCRYPTED)
