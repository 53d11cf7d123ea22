"""Reads Word, Excel and PowerPoint files in the binary formats of 1997 to 2003, through office-oxide."""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import office_oxide

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.compound_file import open_compound_file
from crawler.formats.containers.inner import read_attached
from crawler.formats.containers.zip_package import LOCKED
from crawler.formats.office import embedded
from crawler.formats.office.slides import titled_slide
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

_Node = dict[str, Any]  # of the library's intermediate representation

_CHILDREN = ("content", "items", "nested", "rows", "cells")
_MARGINS = (
    "header",
    "footer",
    "first_page_header",
    "first_page_footer",
    "even_page_header",
    "even_page_footer",
)


def read(source: Source) -> Iterator[Document | Problem]:
    source = source.as_container()
    with open_compound_file(source) as root:
        if "encryptedpackage" in root:  # Office wraps its newer formats so
            raise Unreadable(LOCKED)
        if not (extension := embedded.old_format_of(root)):
            raise Unreadable("binary file")
        objects = [each for pool in root.storages("objectpool") for each in pool.storages()]
        files = [
            file
            for number, storage in enumerate(objects + root.storages("mbd"), 1)
            for file in embedded.files_in_object(storage, f"object{number}")
        ]
        files += embedded.files_in_slides(source, root.stream("powerpoint document"))
    yield from read_attached(source, _document(_parse(source.read(), extension), source.id), files)


def _parse(data: bytes, extension: Any) -> _Node:
    try:
        return office_oxide.Document.from_bytes(data, extension).to_ir()
    except office_oxide.OfficeOxideError as error:
        raise Unreadable(LOCKED if "password" in str(error) else f"damaged: {error}") from error


def _document(tree: _Node, id: str) -> Document:
    """Builds the document from its sections, each of which is a sheet, a slide, or a part of a text."""
    properties, sections = tree["metadata"], tree["sections"]
    is_text, is_workbook = properties["format"] == "doc", properties["format"] == "xls"
    builder = DocumentBuilder(page=1)
    for number, section in enumerate(sections, 1):
        with nullcontext() if is_text else titled_slide(builder, number):
            if is_workbook:
                builder.add(section.get("title") or "", level=1)
            for node in section["elements"]:
                _add(builder, node, turns_pages=is_text)
            for node in _nodes(section.get("speaker_notes")):
                _add(builder, node, turns_pages=False)
    builder.page = 0
    margins = [node for section in sections for name in _MARGINS for node in _nodes(section.get(name))]
    for text in dict.fromkeys(_text(builder, node) for node in margins):
        builder.add(text)
    title = properties.get("title") or ""
    if is_workbook and sections and title == sections[0].get("title"):  # the library's stand-in for none
        title = ""
    builder.set_properties(
        title,
        properties.get("author") or "",
        ", ".join(properties.get("keywords", ())),
        properties.get("modified") or properties.get("created") or "",
        properties.get("subject") or "",
        properties.get("description") or "",
    )
    return builder.finish(id, title_from_heading=not is_workbook)


def _add(builder: DocumentBuilder, node: _Node, *, turns_pages: bool) -> None:
    kind = node.get("type")
    if kind == "page_break" and turns_pages:
        builder.page += 1
    elif kind in ("paragraph", "heading", "code_block", "text"):
        builder.add(_text(builder, node), level=node["level"] if kind == "heading" else 0)
    elif "cells" in node:
        builder.add_row([_text(builder, cell) for cell in node["cells"]])
    else:
        builder.add(node.get("alt_text") or "")
        for child in _children(node):
            _add(builder, child, turns_pages=turns_pages)


def _text(builder: DocumentBuilder, node: _Node) -> str:
    """Returns the text under a node. Its links are added to the builder."""
    kind = node.get("type")
    if kind == "text":
        builder.link(node.get("hyperlink") or "", node["text"])
        return str(node["text"])
    if kind == "line_break":
        return "\n"
    separator = "" if kind in ("paragraph", "heading") else "\n"
    return separator.join([_text(builder, child) for child in _children(node)])


def _children(node: _Node) -> list[_Node]:
    return [child for name in _CHILDREN if name in node for child in _nodes(node[name])]


def _nodes(value: str | _Node | list[_Node] | None) -> list[_Node]:
    if isinstance(value, str):
        return [{"type": "text", "text": value}]
    return [value] if isinstance(value, dict) else value or []
