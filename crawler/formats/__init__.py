"""Picks the reader for a file. A new format is one module with a `read`, and one line in `_READERS`."""

import importlib
import os
import re
import zlib
from collections.abc import Iterator
from functools import cache

from crawler import secrets
from crawler.model import Document, Problem, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import Reader, Source

_READERS = {
    "bibliography.bibtex": "bib",
    "code": "asm bash bat c cc cjs clj cmake cmd cpp cs css cxx dart el erl ex exs f90 fish fs go gradle "
    "groovy h hh hpp hs ini ipp java jl js jsx kt kts less lisp lua m mjs mk ml mm nim nix php pl "
    "pm proto ps1 py pyi pyx r rb rs sass scala scm scss sh sql svelte swift tcl tf toml ts tsx vb vim vue "
    "yaml yml zig zsh",
    "containers.compressed": "gz bz2 xz zst",
    "containers.seven_zip": "7z",
    "containers.signed": "p7m",
    "containers.tar": "tar tgz tbz tbz2 txz tzst",
    "containers.zip": "zip",
    "json": "json jsonl ndjson",
    "mail.mbox": "mbox mbx",
    "mail.message": "eml emlx",
    "mail.mhtml": "mhtml mht",
    "mail.tnef": "tnef",
    "markup.latex": "tex ltx latex",
    "markup.markdown": "md markdown mdown mkd mdx qmd rmd",
    "markup.notebook": "ipynb",
    "markup.org": "org",
    "markup.rst": "rst rest",
    "notes.drawings": "canvas excalidraw",
    "notes.evernote": "enex",
    "office.docx": "docx docm dotx dotm",
    "office.opendocument": "odt ods odp odg ott ots otp fodt fods fodp",
    "office.pptx": "pptx pptm ppsx potx",
    "office.rtf": "rtf",
    "office.xlsx": "xlsx xlsm xltx xltm",
    "organizer.calendar": "ics ical vcs",
    "organizer.contacts": "vcf vcard",
    "pdf.reader": "pdf",
    "picture": "jpg jpeg jpe jfif png tif tiff webp",
    "subtitles": "srt vtt",
    "tables.csv": "csv tsv",
    "text": "txt text log",
    "web.epub": "epub",
    "web.html": "html htm shtml",
    "web.webarchive": "webarchive",
    "web.xhtml": "xhtml",
    "xml": "xml atom rss opml svg fb2 gpx kml",
}
_COMMON_VERSION = 2  # Raise it when what all readers share changes, such as how a document is dated.
# Raise a reader's version (1 unless listed) when it gives something new for the same file, and with it
# those of the readers that call its code directly. An update then reads their files again.
_VERSIONS = {
    "containers.compressed": 3,
    "containers.tar": 2,
    "containers.zip": 2,
    "json": 2,
    "mail.mbox": 3,
    "mail.message": 3,
    "mail.mhtml": 3,
    "mail.outlook": 2,
    "markup.latex": 2,
    "markup.markdown": 3,
    "markup.notebook": 2,
    "markup.org": 2,
    "markup.rst": 2,
    "notes.drawings": 2,
    "notes.evernote": 2,
    "office.binary": 2,
    "office.docx": 3,
    "office.opendocument": 3,
    "office.pptx": 3,
    "office.rtf": 3,
    "office.xlsx": 3,
    "organizer.calendar": 2,
    "organizer.contacts": 2,
    "pdf.reader": 3,
    "picture": 2,
    "tables.csv": 2,
    "tables.sqlite": 2,
    "text": 2,
    "web.epub": 3,
    "web.html": 2,
}

# Programs save RTF, HTML and the newer formats under the old extensions too, so the file's start decides.
_ZIPPED_READER_OF = {"doc": "office.docx", "xls": "office.xlsx", "ppt": "office.pptx", "pps": "office.pptx"}
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"

_REFUSALS = {
    "image": "avif bmp cr2 cr3 dng gif heic heif ico jxl nef psd",
    "audio": "aac aiff flac m4a m4b mid mp3 oga ogg opus wav wma",
    "video": "3gp avi flv m4v mkv mov mp4 mpeg mpg ogv webm wmv",
    "archive: unpack it to search inside": "cab deb dmg iso jar rar rpm whl",
    "unsupported format: save it as XLSX": "xlsb",
    "unsupported format: save its messages as MSG or mbox": "ost pst",
}
_READER_OF = {extension: reader for reader, line in _READERS.items() for extension in line.split()}
_REFUSAL_OF = {extension: cause for cause, line in _REFUSALS.items() for extension in line.split()}

_HEADER_LINES = rb"(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*)*?"
_MAIL = rb"(?i)(?=%b(?:from|received|return-path):)%b(?:message-id|received|mime-version|date):" % (
    _HEADER_LINES,
    _HEADER_LINES,
)
_DBLP = rb"(?s).*?<(?:!DOCTYPE\s+dblp\b|dblp[\s>])"
# How a file starts, for those whose extension says nothing.
_SIGNATURES = {
    "pdf.reader": rb"%PDF-",
    "office.rtf": rb"\{\\rtf",
    "containers.compressed": rb"\x1f\x8b\x08",
    "containers.tar": rb"(?s).{257}ustar(?:\0|  \0)",
    "mail.mbox": rb"From (?:\S+ .*\d:\d\d.*|\S*\r?)\n[!-9;-~]+:",
    "mail.message": _MAIL,
    "mail.tnef": rb"\x78\x9f\x3e\x22",
    "web.html": rb"(?is)\s*(?:<\?xml[^>]*>\s*)?(?>(?:<!--.*?-->\s*)*)"
    rb"<(?:!doctype\s+html|html|head|body)[\s>]",
    "organizer.calendar": rb"(?i)BEGIN:VCALENDAR\s",
    "organizer.contacts": rb"(?i)BEGIN:VCARD\s",
    "xml": rb"\s*<\?xml\s",
    "code": rb"#! ?/",
}

_NOTION_NAME = lazy_pattern(r"(?i) [0-9a-f]{32}\.(?:md|html)$")
_SHAPE_BYTES = 16_384
_JSON_EXPORT = (
    r'\s*[\[{](?s:.*?)"(?:mapping|chat_messages|text_entities|from_id|personal_information|left_chats'
    r'|isTrashed|bookmark_bar|placesRoot|about": ?"[^"]*Telegram[^"]*)"'
)
# What an app exports in a common format is told by how its text starts. Each reader of these looks closer.
_EXPORTS = {
    "json": {"exports.json_export": _JSON_EXPORT},
    "text": {
        "exports.whatsapp": r"\W{0,9}\d{1,4}(?:\W{1,2}\d{1,4}){2}.{1,12}\d[:.]\d\d",
        "exports.json_export": r'\s*\{\s*"(?:checksum|roots)"(?s:.*?)"bookmark_bar"',
        "exports.bookmarks": r"(?i)\s*<!DOCTYPE NETSCAPE-Bookmark",
    },
    "web.html": {
        "exports.bookmarks": r"(?i)\s*<!DOCTYPE NETSCAPE-Bookmark",
        "exports.telegram": r'(?s).{,2000}class="page_wrap">\s*<div\sclass="page_header"',
    },
}


def read(source: Source) -> Iterator[Document | Problem]:
    """Yields the objects in a file. Raises `Unreadable` as "cause" or "cause: detail"."""
    name = _reader_name(source)
    source.record_use(name)
    secrets.refuse_secret(source, secrets.kind_of_text(source, name))
    if export := _export_reader_name(source, name):
        source.record_use(name := export)
    reader = _reader(name)
    try:
        for item in reader(source):
            yield secrets.without_private_keys(item, source) if isinstance(item, Document) else item
    except RecursionError:
        raise Unreadable("nested too deeply: hundreds of parts inside each other") from None


def versions() -> dict[str, str]:
    """Returns all that decides how a file is read: readers' versions, extensions and signatures."""
    readers = {*_READERS, *_SIGNATURES, "tables.sqlite", "bibliography.dblp", "mail.outlook", "office.binary"}
    readers.update(*_EXPORTS.values(), ["exports.notion"])
    own = {name: f"{_COMMON_VERSION}.{_VERSIONS.get(name, 1)}" for name in readers}
    return (
        own
        | {name: f"{own[name]}.{secrets.VERSION}" for name in secrets.READERS}
        | {f".{extension}": choice for extension, choice in (_REFUSAL_OF | _READER_OF).items()}
        | {"signatures": str(zlib.crc32(repr(_SIGNATURES).encode()))}
    )


def refuse_by_name(name: str, source: Source) -> None:
    """Raises `Unreadable` if the extension alone shows that there is no text to read."""
    source.record_use(f".{_extension(name)}")
    if cause := _REFUSAL_OF.get(_extension(name)):
        raise Unreadable(cause)


def is_picture(name: str) -> bool:
    return _READER_OF.get(_extension(name)) == "picture"


@cache
def _reader(name: str) -> Reader:
    try:
        reader: Reader = importlib.import_module(f"{__name__}.{name}").read
    except ModuleNotFoundError as error:
        raise Unreadable(f"no reader on this system: {error.name} is not installed") from None
    return reader


def _extension(name: str) -> str:
    return os.path.splitext(name)[1][1:].lower()


def _reader_name(source: Source) -> str:
    refuse_by_name(source.name, source)
    head = source.head().removeprefix(b"\xef\xbb\xbf")
    if head.startswith(b"SQLite format 3\0"):
        return "tables.sqlite"
    if head.startswith(_COMPOUND_FILE):
        return "mail.outlook" if _extension(source.name) in ("msg", "oft") else "office.binary"
    if head.startswith(b"PK\3\4") and _extension(source.name) in _ZIPPED_READER_OF:
        return _ZIPPED_READER_OF[_extension(source.name)]
    if _is_in_maildir(source) and re.match(_HEADER_LINES + rb"(?i:from|to|received):", head):
        return "mail.message"
    name = _READER_OF.get(_extension(source.name))
    if name == "containers.compressed" and _extension(os.path.splitext(source.name)[0]) == "tar":
        return "containers.tar"
    if not name:
        source.record_use("signatures")
        name = _sniff(head)
    return "bibliography.dblp" if name == "xml" and re.match(_DBLP, head) else name


def _export_reader_name(source: Source, format: str) -> str:
    """Returns the reader for what an app has exported in this format, or an empty string."""
    if format in ("markup.markdown", "web.html") and _NOTION_NAME.search(source.name):
        return "exports.notion"
    if format not in _EXPORTS or _extension(source.name) == "log":
        return ""
    head = source.head_text(_SHAPE_BYTES)
    return next((name for name, shape in _EXPORTS[format].items() if re.match(shape, head)), "")


def _is_in_maildir(source: Source) -> bool:
    """Returns whether a file is in a Maildir.

    Its name ends in a host name, which may look like an extension.
    """
    if source.depth or os.path.basename(os.path.dirname(source.id)) not in ("cur", "new"):
        return False
    return source.name[:1].isdigit() or _extension(source.name) not in _READER_OF


def _sniff(head: bytes) -> str:
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return name
    return "text"
