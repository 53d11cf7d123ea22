import pytest

from crawler.model import Unreadable
from tests.crawler.formats.compound import compound
from tests.crawler.formats.samples import (
    document,
    docx,
    epub,
    odf,
    zipped,
)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.docx", b"PK\3\4 cut", "damaged"),
        ("a.docx", zipped({"other": ""}), "damaged"),
        ("a.docx", docx("<w:p>"), "damaged"),
        ("a.docx", docx("<w:sdt>" * 5000 + "</w:sdt>" * 5000), "nested too deeply"),
        ("a.xlsx", compound({"EncryptedPackage": b"secret"}), "locked"),
        ("a.odt", odf("", {"META-INF/manifest.xml": "<m><encryption-data/></m>"}), "locked"),
        (
            "a.epub",
            epub("", parts={"META-INF/encryption.xml": '<e><CipherReference URI="book/c%200.html"/></e>'}),
            "locked",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_package_names_its_cause(name, content, cause):
    with pytest.raises(Unreadable, match=f"^{cause}"):
        document(name, content)
