import pytest

from crawler.model import Via
from tests.crawler.formats.samples import document, read, targets, texts

CARDS = r"""BEGIN:VCARD
VERSION:3.0
FN:Zofia Wróbel
N:Wróbel;Zofia;;;
item1.EMAIL;TYPE="home:main":Zofia@Example.org
ADR;TYPE=HOME:;;Długa 5\, flat 2;Gdańsk;;;
BDAY:19800321
CATEGORIES:Choir,Old friends
PHOTO;ENCODING=b:AAAA
 BBBB
NOTE:Sings al
 to\n\nNo nuts
END:VCARD
BEGIN:VCARD
VERSION:2.1
N;CHARSET=ISO-8859-2;ENCODING=QUOTED-PRINTABLE:Wr=F3=
bel;=A3ukasz
TEL;CELL:555 0100
END:VCARD
"""


def test_each_card_is_a_contact_linked_to_the_person_that_mail_knows():
    zofia, lukasz = read("a.vcf", CARDS)
    assert (zofia.id, zofia.type, zofia.title) == ("/files/a.vcf#Zofia Wróbel", "contact", "Zofia Wróbel")
    assert texts(zofia) == [
        "Zofia@Example.org | Długa 5, flat 2, Gdańsk | 1980-03-21",
        "Sings alto",
        "No nuts",
    ]
    assert targets(zofia, Via.SHARED) == ["tag:choir", "tag:old friends", "person:zofia@example.org"]
    assert (lukasz.title, lukasz.fields) == ("Łukasz Wróbel", [("Phone", "555 0100")])
    assert lukasz.passages[0].line == 14


@pytest.mark.parametrize(
    "variant",
    [
        CARDS.replace("\n", "\r\n"),
        CARDS.encode("utf-8-sig"),
        CARDS.encode("utf-16"),
        CARDS.replace("VCARD", "vCard").replace("FN:", "fn:"),
        CARDS.replace("END:VCARD\n", ""),
        CARDS.replace("\\n\\nNo", "\\n\nNo"),
        CARDS.encode().replace(b"\xc3\xb3", b"\xc3\r\n \xb3"),
    ],
)
def test_cards_read_the_same_however_they_were_saved(variant):
    def shown(content):
        return [(each.id, each.fields, texts(each)) for each in read("a.vcf", content)]

    assert shown(variant) == shown(CARDS)


def test_two_people_of_one_name_are_both_kept():
    assert len({each.id for each in read("a.vcf", CARDS * 2)}) == 4


def test_a_file_of_genome_variants_is_plain_text():
    assert texts(document("a.vcf", "##fileformat=VCFv4.2")) == ["##fileformat=VCFv4.2"]
