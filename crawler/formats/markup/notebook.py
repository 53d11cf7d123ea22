"""Reads Jupyter notebooks, in versions 3 and 4. A passage's anchor gives its cell's number."""

import json
from collections.abc import Iterator
from typing import Any

from crawler.decode import decode_text
from crawler.formats.builder import DocumentBuilder
from crawler.formats.markup.markdown import parse_markdown
from crawler.formats.web.html import parse_html
from crawler.model import Document, Kind, Problem, Unreadable
from crawler.patterns import lazy_pattern
from crawler.source import Source

_COLOUR = lazy_pattern(r"\x1b\[[\d;]*[A-Za-z]")
_PLACEHOLDER = lazy_pattern(r"<[^<>\n]*>\s*")  # such as <Figure size 640x480>
_WRONG_SHAPE = (AttributeError, KeyError, TypeError, ValueError)


def read(source: Source) -> Iterator[Document | Problem]:
    try:
        notebook = json.loads(decode_text(source.read()), strict=False)
        cells = [cell for sheet in notebook.get("worksheets", [notebook]) for cell in sheet["cells"]]
    except _WRONG_SHAPE as error:
        raise Unreadable(f"damaged: not a notebook ({error})") from error
    builder = DocumentBuilder()
    for number, cell in enumerate(cells, 1):
        builder.anchor = f"cell-{number}"
        builder.anchors.append((builder.anchor, len(builder.passages)))
        try:
            _add_cell(builder, cell, source.id)
        except _WRONG_SHAPE as error:
            yield Problem(f"cell {number}", f"damaged: {error}")
    match notebook.get("metadata"):
        case {"title": str(title)}:
            builder.title = title
    match notebook.get("metadata"):
        case {"authors": list(authors)}:
            names = (author.get("name") if isinstance(author, dict) else author for author in authors)
            builder.authors += [name for name in names if isinstance(name, str)]
    yield builder.finish(source.id)


def _add_cell(builder: DocumentBuilder, cell: dict[str, Any], id: str) -> None:
    text = "".join(cell.get("source") or cell.get("input") or "")
    match cell.get("cell_type"):
        case "markdown":
            builder.extend(parse_markdown(text, id))
        case "heading":
            builder.add(text, level=int(cell.get("level", 1)))
        case _:
            builder.add(text, Kind.CODE)
    for output in cell.get("outputs") or ():
        _add_output(builder, output, id)


def _add_output(builder: DocumentBuilder, output: dict[str, Any], id: str) -> None:
    """Adds one form of it. Version 4 names the forms by media type, and version 3 by the type's end."""
    forms = {name.removeprefix("text/"): form for name, form in output.get("data", output).items()}
    if "markdown" in forms:
        builder.extend(parse_markdown("".join(forms["markdown"]), id))
    elif "html" in forms and (page := parse_html("".join(forms["html"]), id)).passages:
        builder.extend(page)
    elif "ename" in forms:
        builder.add(_COLOUR.sub("", f"{forms['ename']}: {forms.get('evalue', '')}"), Kind.CODE)
    else:
        text = "".join(forms.get("plain") or forms.get("text") or "")
        if not _PLACEHOLDER.fullmatch(text):
            builder.add(_COLOUR.sub("", text), Kind.CODE)
