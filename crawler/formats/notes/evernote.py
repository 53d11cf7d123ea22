"""Reads Evernote's exports. Each note is a document, with its attachments, and opens as a web page."""

import base64
import html
import mimetypes
import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from crawler.dates import parse_date
from crawler.formats.containers.inner import InnerFile, Keys, read_attached
from crawler.formats.containers.zip_package import xml_elements
from crawler.formats.web.html import parse_html
from crawler.model import Document, Passage, Problem, Unreadable, shared_link
from crawler.patterns import lazy_pattern
from crawler.source import Source

_ENCRYPTED = lazy_pattern(r"<en-crypt[^<>]*+>[^<]*")


def read(source: Source) -> Iterator[Document | Problem]:
    source = source.as_container()
    keys = Keys()
    with source.open() as stream:
        for note in xml_elements(stream):
            if note.tag == "note":
                title = " ".join(note.findtext("title", "").split()) or "Untitled"
                key = keys.new(re.sub(r"[/\\#]", "-", title))
                try:
                    yield from _read_note(note, title, source, key)
                except Unreadable as error:
                    yield Problem(f"note {title}", str(error))
                note.clear()


def _read_note(note: Element, title: str, export: Source, key: str) -> Iterator[Document | Problem]:
    content = _ENCRYPTED.sub("", note.findtext("content", ""))
    markup = f'<!DOCTYPE html><meta charset="utf-8"><title>{html.escape(title)}</title>{content}'
    source = export.inner(f"{export.id}#{key}", f"{key.rpartition('/')[2]}.html", markup.encode())
    page = parse_html(markup, source.id)
    date = parse_date(note.findtext("created", ""))
    files = [InnerFile(_name(each), partial(_content, each), date) for each in note.iterfind("resource")]
    tags = [name for tag in note.iterfind("tag") if (name := (tag.text or "").strip())]
    author = note.findtext("note-attributes/author", "").strip()
    address = note.findtext("note-attributes/source-url", "").strip()
    links = [shared_link("tag", tag.lower()) for tag in tags]
    if author:
        links.append(shared_link("author", author))
    tasks = [task.findtext("title", "").strip() for task in note.iterfind("task")]
    more = [*tasks, ", ".join(file.path for file in files)]
    document = page._replace(
        title=title,
        passages=[*page.passages, *map(Passage, filter(None, more))],
        links=[*page.links, *links],
        fields=[(name, value) for name, value in (("Author", author), ("Source", address)) if value],
        keys=[address] if address else [],
        date=date,
    )
    yield from read_attached(source, document, files, "/")


def _name(resource: Element) -> str:
    name = resource.findtext("resource-attributes/file-name", "").strip() or "attachment"
    return name if "." in name else name + (mimetypes.guess_extension(resource.findtext("mime", "")) or "")


def _content(resource: Element) -> bytes:
    try:
        return base64.b64decode(resource.findtext("data", ""))
    except ValueError as error:
        raise Unreadable(f"damaged: {error}") from error
