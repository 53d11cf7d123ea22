"""Recognises files of keys, passwords and logins, whose text stays out of the index.

A file is a secret when holding one is its purpose. So the rules look at the shape of the whole file, and a
manual, a note or a program that shows an example is read as usual.
"""

import os
import re

from crawler.model import Document, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import Source

VERSION = 1  # raise it when the rules change, so that the files of `READERS` are read again
_TEXT_READERS = ("text", "code", "json", "xml", "tables.csv")
READERS = (
    *_TEXT_READERS,
    "tables.sqlite",
    "markup.markdown",
    "mail.message",
    "mail.mbox",
    "containers.zip",
    "containers.tar",
    "containers.seven_zip",
)
WITHHELD = "secret withheld"  # is given to `Source.record_use` whenever text is left out

_HEAD_BYTES = 1 << 16
_SMALL_FILE = 8000  # characters. A longer file of settings is likely to be a specification with examples.

_KEY_LABEL = r"(?:PRIVATE KEY(?: BLOCK)?|Static key V1)"
_PRIVATE_KEY = lazy_pattern(rf"(--- ?BEGIN [\w ]{{0,30}}{_KEY_LABEL} ?-++)((?:[^-]|-(?!---))*)(?=-+ ?END )")
_ENCODED = lazy_pattern(r"[A-Za-z0-9+/]{32,}=*")

_COMMENTS = r"(?:\s*#[^\n]*\n)*\s*"
# How the files of each kind start.
_SIGNATURES = {
    "a private key": r"PuTTY-User-Key-File-\d|untrusted comment: .*secret key"
    rf"|{_COMMENTS}AGE-(?:SECRET-KEY|PLUGIN-\w+)-1",
    "a list of logins": rf"{_COMMENTS}(?:"
    r"machine\s+\S+\s+(?:(?:login|account|port)\s+\S+\s+)+password\s"  # netrc
    r"|[\w.*/-]+:(?:\d{4,5}|\*):[\w*-]+:[\w.@*-]+:\S+\s*(?:\n|$)"  # pgpass
    r"|https?://[^\s:/]+:[^\s@/]+@\S+\s*(?:\n|$)"  # Git's credential store
    r"|[\w.@-]+:\$(?:\d\w?|y|apr1)\$"  # htpasswd and shadow
    r"|otpauth://)",
    "a browser's cookies": r"# (?:Netscape )?HTTP Cookie File",
    "an export of passwords": r"(?s:\s*(?:<\?xml[^>]*>\s*)?<KeePassFile"
    r'|(?=\s*\{\s*"(?:encrypted|version|vaults|folders|userId)")(?>.*?"items"\s*:)'
    r'.*?"(?:password|secureNote|totp)"\s*:'  # Bitwarden, Proton Pass and Enpass
    r'|\s*\{.*?"(?:encryptedPassword|secureContents|loginFields|AUTHENTIFIANT)"\s*:\s*(?:"M|\[|\{\s*"(?!type)))',
}
_LOGIN_TABLES = lazy_pattern(
    r"(?i)TABLE\W+(?:moz_logins|moz_cookies|nssPrivate)\b"  # Firefox
    r"|\b(?:password_value|card_number_encrypted)\b|\bhost_key\b[^;]*\bencrypted_value\b"  # Chromium
    r"|TABLE\W+(?:credentials|access_tokens)\W+account_id\b"  # Google Cloud
)
_PASSWORD_COLUMN = lazy_pattern(r"(?:login.)?password|passwort|mot de passe|contraseña|secret access key")
_ACCOUNT_COLUMN = lazy_pattern(r"user|login|account|ur[il]|site|mail|benutzer|identifiant|usuario|key id")

_SETTING = lazy_pattern(
    r"""(?<![\w.-])(?P<name>[\w.-]++)["']?[ \t]*[=:][ \t]*["']?(?P<value>[^\s"']++)"""
    r"""(?P<end>["']|[ \t\r]*+$|[ \t]++#)?""",
    re.MULTILINE,
)
_SECRET_NAME = lazy_pattern(
    r"(?i)(?:pass(?:word|wd|phrase)|(?<![a-z])(?:pass|pwd|auth)|secret|token"
    r"|(?:api|secret|private|access|account|client|license|encryption|signing)[_.-]?key(?:[_-](?:data|base))?)$"
)
_URL_PASSWORD = lazy_pattern(r"://[^\s:/]*+:([^\s@/]++)@")
_PLACEHOLDER = lazy_pattern(
    r"(?i)^(?:[$<%{\[(/~]|(?:true|false|yes|no|none|null|password|pass|secret|token|\d{1,4}),?$)"
    r"|example|change.?(?:me|this)|your|placeholder|xxx|\*\*\*|\.\.\.|\("
)
_RANDOM = lazy_pattern(r"(?=.*\d)(?=.*[A-Za-z]).{20}")
_ASSIGNMENT_LINE = lazy_pattern(r"\s*(?:$|[#;\[]|(?:export )?[\w.-]+ ?=)")
_CREDENTIALS_FILE = lazy_pattern(r"(?:^|[._-])(?:env|envrc|credentials?|secrets?|npmrc|pypirc)(?:$|[._-])")
_EXAMPLE_FILE = lazy_pattern(r"example|sample|template|schema|\.dist$")
_SETTINGS_ENDINGS = ("", ".cfg", ".cnf", ".conf", ".ini", ".json", ".properties", ".toml", ".yaml", ".yml")
_PROSE_ENDINGS = (".txt", ".text", ".log", ".sh")


def refuse_secret(source: Source, kind: str) -> None:
    """Raises `Unreadable` for a secret of any kind, unless the user has named that very file."""
    if not kind:
        return
    source.record_use(source.rules.key())
    if source.inner_path or not source.rules.is_named:
        source.record_use(WITHHELD)
        first = "unpack it and " if source.inner_path else ""
        raise Unreadable(f"a secret (to include it, {first}run deskrank index FILE): {kind}")


def kind_of_text(source: Source, reader: str) -> str:
    """Returns the kind of secret that a file for this reader is, or an empty string."""
    if reader not in _TEXT_READERS:
        return ""
    text = source.head_text(_HEAD_BYTES)
    if _is_private_key(text):
        return "a private key"
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, text):
            return kind
    if reader in ("tables.csv", "text") and _is_table_of_passwords(text):
        return "an export of passwords"
    return "a file of credentials" if _is_credentials(source.name.lower(), text, reader) else ""


def kind_of_database(schema: str) -> str:
    """Returns the kind of secret that a database with this SQL schema is, or an empty string."""
    return "a database of logins or cookies" if _LOGIN_TABLES.search(schema) else ""


def without_private_keys(document: Document, source: Source) -> Document:
    """Returns the document with the body of each private key blanked, such as one pasted into a message."""
    if not any("PRIVATE KEY" in passage.text for passage in document.passages):
        return document
    source.record_use(source.rules.key())
    if source.rules.is_named and not source.inner_path:
        return document

    def blanked(key: re.Match[str]) -> str:
        if not _is_encoded(key[2]):
            return key[0]
        source.record_use(WITHHELD)
        return key[1] + re.sub(r"[^\s\0]+", "…", key[2])

    # A key can span passages, so they are joined by a character that is first taken out of them.
    joined = "\0".join(passage.text.replace("\0", " ") for passage in document.passages)
    texts = _PRIVATE_KEY.sub(blanked, joined).split("\0")
    return document._replace(
        passages=[passage._replace(text=text) for passage, text in zip(document.passages, texts, strict=True)]
    )


def _is_encoded(text: str) -> bool:
    """Returns whether most of a text is in Base64 or hexadecimal."""
    return 2 * sum(map(len, _ENCODED.findall(text))) > len(text)


def _is_private_key(text: str) -> bool:
    """Returns whether a text has a private key, and little else but certificates."""
    has_key = any(_ENCODED.search(body) for _, body in _PRIVATE_KEY.findall(text))
    return has_key and (text.lstrip().startswith("---") or _is_encoded(text))


def _is_table_of_passwords(text: str) -> bool:
    header = text.partition("\n")[0].lower()
    columns = [cell.strip('" \r') for cell in re.split(r"[,;\t]", header)]
    others = [column for column in columns if not _PASSWORD_COLUMN.fullmatch(column)]
    is_header = len(others) < len(columns) and all(column.count(" ") < 4 for column in columns)
    return is_header and any(map(_ACCOUNT_COLUMN.search, others))


def _is_credentials(name: str, text: str, reader: str) -> bool:
    """Returns whether it is a file of settings with a real password or token.

    A telling name needs less proof.
    """
    ending = os.path.splitext(name)[1]
    is_settings = ending in _SETTINGS_ENDINGS or (reader == "text" and ending not in _PROSE_ENDINGS)
    if _EXAMPLE_FILE.search(name) or not (is_settings or ending in _PROSE_ENDINGS):
        return False
    is_flat = all(map(_ASSIGNMENT_LINE.match, text.splitlines()))
    # Text with no known extension may be prose, unless every line of it is a setting.
    is_structured = is_flat or (
        is_settings and (reader != "text" or text.lstrip().startswith(("{", "apiVersion:")))
    )
    is_telling = bool(_CREDENTIALS_FILE.search(name)) and (is_structured or (is_settings and bool(ending)))
    if not (is_telling or is_flat or (is_structured and len(text) < _SMALL_FILE)):
        return False
    for match in _SETTING.finditer(text):
        setting, value, end = match.groups()
        if end is None:  # more words follow, as in prose
            continue
        if password := _URL_PASSWORD.search(value):
            value = password[1]
        elif not _SECRET_NAME.search(setting):
            continue
        is_variable = is_flat and setting.isupper()
        if not _PLACEHOLDER.search(value) and (is_telling or is_variable or _RANDOM.match(value)):
            return True
    return False
