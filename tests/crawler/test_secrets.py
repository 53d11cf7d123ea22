import base64
import json
import random
import sqlite3
import textwrap
from contextlib import closing

import pytest

from crawler import formats
from crawler.ignore import FileRules
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

NOISE = "\n".join(textwrap.wrap(base64.b64encode(random.Random(1).randbytes(600)).decode(), 64))
TOKEN = NOISE[:32].replace("/", "7").replace("+", "7")


def pem(label):
    return f"-----BEGIN {label}-----\n{NOISE}\n-----END {label}-----\n"


def read(name, content, **fields):
    data = content.encode() if isinstance(content, str) else content
    return list(formats.read(Source(f"/{name}", name, data, **fields)))


def text_of(items):
    return " ".join(p.text for item in items if isinstance(item, Document) for p in item.passages)


SECRETS = {
    "id_rsa": pem("OPENSSH PRIVATE KEY"),
    "renamed.txt": pem("RSA PRIVATE KEY").replace("\n", "\r\n").encode("utf-16"),
    "bundle.pem": pem("CERTIFICATE") + pem("PRIVATE KEY"),
    "backup.asc": pem("PGP PRIVATE KEY BLOCK"),
    "home.ppk": f"PuTTY-User-Key-File-3: ssh-rsa\n{NOISE}",
    "cloud.json": json.dumps({"type": "service_account", "private_key": pem("PRIVATE KEY")}),
    "prod.env": "# live\nexport DB_PASSWORD='kestrel'\n",
    "credentials": f"[default]\naws_secret_access_key = {TOKEN}\n",
    "netrc": "machine mail.example login ada password kestrel\n",
    "export.csv": "name,url,username,password\nbank,https://bank.example,ada,kestrel\n",
    "keepass.csv": '"Group","Title","Username","Password","URL"\n"Root","Bank","ada","kestrel",""\n',
    "vault.json": json.dumps({"encrypted": False, "items": [{"login": {"password": "kestrel"}}]}),
    "vault.xml": '<?xml version="1.0"?>\n<KeePassFile><Root>kestrel</Root></KeePassFile>',
    "logins.json": json.dumps({"logins": [{"hostname": "bank", "encryptedPassword": "MDoEEPgA"}]}),
}
HARMLESS = {
    "passwords.txt": "A good password is long. Never share a private key.\nThe secret: lift the door.",
    "site.pem": pem("CERTIFICATE"),
    "example.env": "API_TOKEN=abc\n",
    "build.env": "DEBUG=1\nAPI_TOKEN=${TOKEN}\n",
    "survey.csv": "user,changed password last year\nada,yes\n",
    "login.py": "password = input()\n",
}


@pytest.mark.parametrize("name", SECRETS)
def test_a_secret_is_refused_with_the_way_to_include_it_unless_it_is_named(name):
    with pytest.raises(Unreadable, match=r"a secret \(to include it, run deskrank index FILE"):
        read(name, SECRETS[name])
    assert read(name, SECRETS[name], rules=FileRules(is_named=True))


@pytest.mark.parametrize("name", HARMLESS)
def test_what_only_speaks_of_secrets_is_read(name):
    assert text_of(read(name, HARMLESS[name]))


def test_a_browsers_database_of_logins_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "db")) as database:
        database.execute("CREATE TABLE logins (origin_url, username_value, password_value)")
    with pytest.raises(Unreadable, match="a database of logins"):
        read("Login Data", (tmp_path / "db").read_bytes())


def test_a_key_pasted_into_a_note_is_blanked_and_the_rest_is_read():
    text = text_of(read("server.md", f"# Server\n\nLog in with\n\n{pem('PRIVATE KEY')}\nand restart it."))
    assert "restart" in text
    assert not any(line in text for line in NOISE.split())


def test_an_attached_secret_is_reported_and_its_message_is_read():
    items = read(
        "a.eml",
        'From: ada@north.example\nContent-Type: multipart/mixed; boundary="b"\n\n--b\n\nA heron.\n--b\n'
        'Content-Disposition: attachment; filename="prod.env"\n\nDB_PASSWORD=kestrel\n--b--\n',
    )
    assert "heron" in text_of(items)
    assert "kestrel" not in text_of(items)
    [problem] = [item for item in items if isinstance(item, Problem)]
    assert "unpack it and run deskrank index" in problem.reason
