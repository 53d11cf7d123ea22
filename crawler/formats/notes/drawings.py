"""Reads Obsidian's canvases and Excalidraw's drawings, by their words alone, from top to bottom."""

import json
from collections.abc import Iterator
from typing import Any

from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.markup.markdown import parse_markdown
from crawler.model import Document, Kind, Unreadable, Via
from crawler.source import Source


def read(source: Source) -> Iterator[Document]:
    builder = DocumentBuilder()
    try:
        drawing = json.loads(decode_text(source.read()).strip() or "{}", strict=False)
        shapes = [*drawing.get("nodes", ()), *drawing.get("elements", ())]
        for shape in sorted(shapes, key=lambda shape: (shape.get("y", 0), shape.get("x", 0))):
            (_add_card if "nodes" in drawing else _add_element)(builder, shape)
        for edge in drawing.get("edges", ()):
            builder.add(edge.get("label") or "")
    except (AttributeError, TypeError, ValueError) as error:
        raise Unreadable(f"damaged: not a drawing ({error})") from error
    yield builder.finish(source.id, title_from_heading=False)


def _add_card(builder: DocumentBuilder, card: dict[str, Any]) -> None:
    if text := card.get("text"):
        builder.extend(parse_markdown(text, ""))
    elif path := card.get("file"):  # from the vault's top, as in a wiki-link
        builder.link(path.removesuffix(".md") + (card.get("subpath") or ""), via=Via.WIKI)
        builder.add(path.rpartition("/")[2].removesuffix(".md"), Kind.LINKS)
    builder.link(card.get("url") or "", placed=False)
    builder.add(card.get("label") or "")


def _add_element(builder: DocumentBuilder, element: dict[str, Any]) -> None:
    if element.get("isDeleted"):
        return
    builder.link(element.get("link") or "", placed=False)
    # `text` is wrapped to fit its shape, even inside a word. A frame has a name.
    builder.add(element.get("originalText") or element.get("text") or element.get("name") or "")
