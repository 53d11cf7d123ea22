"""Reads Word documents. Pages are those that Word last laid out, or else those that the writer broke."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from crawler import formats
from crawler.formats.bibliography.full_text import with_paper_read
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import attribute, name_of, open_package
from crawler.formats.office import ooxml
from crawler.formats.office.text_walk import PAGE_BREAK
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

# For the kind and id of a note, the index of the passage that refers to it.
_Referrers = dict[tuple[str, str], int]


def read(source: Source) -> Iterator[Document | Problem]:
    builder = DocumentBuilder()
    with open_package(source) as package:
        body = ooxml.main_part(package, "word/document.xml")
        levels = {id: level for part in body.related("styles") for id, level in _heading_styles(part.tree())}
        referrers: _Referrers = {}
        for part in body, *body.related("footnotes", "endnotes", "comments", "header", "footer"):
            _WordWalk(builder, part, levels, referrers).add_part(first_page=1 if part is body else 0)
        for chunk in body.related("aFChunk"):
            yield from _add_chunk(
                builder, package.source.inner(source.id, chunk.name, package.read(chunk.name))
            )
        ooxml.add_properties(builder, package)
        yield from ooxml.with_embedded_files(with_paper_read(builder.finish(source.id)), package)


class _WordWalk(ooxml.OfficeWalk):
    def __init__(
        self, builder: DocumentBuilder, part: ooxml.PackagePart, levels: dict[str, int], referrers: _Referrers
    ) -> None:
        super().__init__(builder, part)
        self._is_laid_out = False
        self._levels = levels
        self._referrers = referrers
        self._instruction = ""
        self._drop_cap = ""

    def add_part(self, first_page: int) -> None:
        """Adds the part's text. A note is on the page of the passage that refers to it."""
        tree, builder = self._part.tree(), self.builder
        self._is_laid_out = tree.find(".//{*}lastRenderedPageBreak") is not None
        for child in tree:
            index = self._referrers.get((name_of(child), attribute(child, "id")), len(builder.passages))
            builder.page = builder.passages[index].page if index < len(builder.passages) else first_page
            self.add(child)
        builder.page = 0
        ooxml.add_picture_descriptions(builder, tree)
        ooxml.add_graphics(builder, self._part)

    def level_of(self, paragraph: Element) -> int:
        style = attribute(paragraph.find("{*}pPr/{*}pStyle"), "val")
        return _outline_level(paragraph) or self._levels.get(style, 0)

    def text_of(self, element: Element) -> str:
        match name := name_of(element):
            case "p":
                return self._paragraph_text(element)
            case "lastRenderedPageBreak":
                return PAGE_BREAK
            case "br" if attribute(element, "type") == "page" and not self._is_laid_out:
                return "\n" + PAGE_BREAK
            case "txbxContent":
                self.set_aside(element)
                return ""
            case "footnoteReference" | "endnoteReference" | "commentReference":
                note = name.removesuffix("Reference"), attribute(element, "id")
                self._referrers[note] = len(self.builder.passages)
            case "fldSimple":
                self.builder.link(ooxml.field_target(attribute(element, "instr")))
            case "instrText":
                self._instruction += element.text or ""
            case "fldChar":
                self.builder.link(ooxml.field_target(self._instruction))
                self._instruction = ""
        return super().text_of(element)

    def _paragraph_text(self, paragraph: Element) -> str:
        """Returns the paragraph's text, led by any drop cap, which Word saves as a paragraph of its own."""
        text, self._drop_cap = self._drop_cap + super().text_of(paragraph), ""
        if attribute(paragraph.find("{*}pPr/{*}framePr"), "dropCap") in ("drop", "margin"):
            text, self._drop_cap = "", text
        return text


def _outline_level(owner: Element) -> int:
    """Returns the heading level of a paragraph or a style. The file counts from 0, and 9 means body text."""
    level = attribute(owner.find("{*}pPr/{*}outlineLvl"), "val")
    return int(level) + 1 if re.fullmatch("[0-8]", level) else 0


def _heading_styles(styles: Element) -> Iterator[tuple[str, int]]:
    """Yields each heading style's id and level.

    Ids are in the user's language, but built-in names are English.
    """
    for style in styles.iterfind("{*}style"):
        name = attribute(style.find("{*}name"), "val").lower()
        if built_in := re.fullmatch("title|heading ([1-9])", name):
            yield attribute(style, "styleId"), int(built_in[1] or 1)
        elif level := _outline_level(style):
            yield attribute(style, "styleId"), level


def _add_chunk(builder: DocumentBuilder, chunk: Source) -> Iterator[Problem]:
    """Adds the HTML or RTF that a report generator embedded for Word to convert."""
    try:
        for item in formats.read(chunk):
            if isinstance(item, Document):
                builder.extend(item)
    except Unreadable as error:
        yield Problem(chunk.name, str(error))
