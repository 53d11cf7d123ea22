"""Reads OpenDocument texts, spreadsheets, presentations and drawings, zipped or flat."""

import io
import re
from collections.abc import Iterator
from typing import ClassVar
from xml.etree.ElementTree import Element

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import read_attached
from crawler.formats.containers.zip_package import (
    LOCKED,
    attribute,
    first_text,
    name_of,
    open_package,
    texts,
    xml_tree,
)
from crawler.formats.office.embedded import files_in_parts
from crawler.formats.office.slides import titled_slide
from crawler.formats.office.text_walk import PAGE_BREAK, TextWalk
from crawler.formats.superscripts import raised
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

_CHARACTERS = {"s": " ", "tab": "\t", "line-break": "\n", "soft-page-break": PAGE_BREAK}
_SHAPES = {
    "frame", "custom-shape", "g", "rect", "ellipse", "circle", "polygon", "regular-polygon", "polyline",
    "path", "line", "connector", "measure", "caption",
}  # fmt: skip
_ASIDES = {"note-body", "annotation", *_SHAPES}
_SKIPPED = {
    "tracked-changes",
    "number",
    "note-citation",
    "ruby-text",
    "page-number",
    "page-count",
    "binary-data",
}


def read(source: Source) -> Iterator[Document | Problem]:
    if b"<office:document" in (head := source.head()) and not head.startswith(b"PK"):
        flat = xml_tree(io.BytesIO(source.read()))
        yield _document(source.id, flat, flat, flat)
        return
    with open_package(source) as package:
        manifest = package.optional_tree("META-INF/manifest.xml")
        if manifest.find(".//{*}encryption-data") is not None:
            raise Unreadable(LOCKED)
        types = {attribute(entry, "full-path"): attribute(entry, "media-type") for entry in manifest}
        charts = [name for name in types if re.fullmatch(r".*[^/]/content\.xml", name)]
        other_trees = map(package.optional_tree, ["styles.xml", "meta.xml", *charts])
        document = _document(source.id, package.tree("content.xml"), *other_trees)
        objects = [name for name in types if types[name].endswith(".oleobject")]
        yield from read_attached(package.source, document, files_in_parts(package, objects))


def _document(id: str, content: Element, styles: Element, meta: Element, *embedded: Element) -> Document:
    """Builds the document. `embedded` is the content of each chart or sheet inside it."""
    builder = DocumentBuilder()
    body = content.find("{*}body/*")
    if body is None:
        raise Unreadable("damaged: it has no body")
    walk = _OpenDocumentWalk(builder, _raised_styles(content, styles), is_zipped=content is not meta)
    if name_of(body) == "text":
        builder.page = 1
        walk.add(body)
    else:
        _add_pages(walk, body)
    builder.page = 0
    for tree in embedded:
        walk.add(tree)
    if name_of(body) == "text":  # elsewhere the master pages hold only a template's prompts
        for master_page in styles.iterfind(".//{*}master-page"):
            walk.add(master_page)
    _add_properties(builder, next(meta.iterfind("{*}meta"), Element("")))
    return builder.finish(id, title_from_heading=name_of(body) != "spreadsheet")


def _raised_styles(*trees: Element) -> set[str]:
    return {
        attribute(style, "name")
        for tree in trees
        for style in tree.iterfind("*/{*}style")
        if re.match("super|[1-9]", attribute(style.find("{*}text-properties"), "text-position"))
    }


def _add_pages(walk: TextWalk, body: Element) -> None:
    pages = (child for child in body if name_of(child) in ("page", "table"))
    for number, page in enumerate(pages, 1):
        with titled_slide(walk.builder, number):
            if name_of(page) == "table":
                walk.builder.add(attribute(page, "name"), level=1)
            for child in page:
                walk.add(child, level=1 if attribute(child, "class") == "title" else 0)


def _add_properties(builder: DocumentBuilder, meta: Element) -> None:
    builder.set_properties(
        first_text(meta, "title"),
        first_text(meta, "initial-creator") or first_text(meta, "creator"),
        ", ".join(texts(meta, "keyword")),
        first_text(meta, "date") or first_text(meta, "creation-date"),
        first_text(meta, "subject"),
        first_text(meta, "description"),
    )


class _OpenDocumentWalk(TextWalk):
    PARAGRAPHS: ClassVar = {"p", "h", "desc", "soft-page-break"}
    ROW = "table-row"
    CELL = "table-cell"

    def __init__(self, builder: DocumentBuilder, raised_styles: set[str], is_zipped: bool) -> None:
        super().__init__(builder)
        self._raised_styles, self._is_zipped = raised_styles, is_zipped

    def is_skipped(self, element: Element) -> bool:
        return name_of(element) in _SKIPPED

    def level_of(self, paragraph: Element) -> int:
        if name_of(paragraph) == "h":
            level = attribute(paragraph, "outline-level")
            return int(level) if re.fullmatch("[1-9]", level) else 1
        return 1 if attribute(paragraph, "style-name") == "Title" else 0

    def text_of(self, element: Element) -> str:
        name = name_of(element)
        if name in _CHARACTERS or name in _SKIPPED:
            return _CHARACTERS.get(name, "")
        if name in _ASIDES:
            self.set_aside(element)
            return ""
        text = _unwrapped(element.text) + "".join(
            [self.text_of(each) + _unwrapped(each.tail) for each in element]
        )
        if name == "a":
            target = attribute(element, "href")
            # A path starts inside the zip, so its first step up only leaves the file.
            self.builder.link(target.removeprefix("../") if self._is_zipped else target, text)
        elif name == "span" and attribute(element, "style-name") in self._raised_styles:
            return raised(text)
        return text


def _unwrapped(text: str | None) -> str:
    """Turns the XML's own line breaks into spaces."""
    return re.sub(r"\n\s*", " ", text) if text else ""
