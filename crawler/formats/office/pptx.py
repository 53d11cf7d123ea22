"""Reads PowerPoint presentations. A slide's number is its page."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import attribute, name_of, open_package, texts
from crawler.formats.office import ooxml
from crawler.formats.office.slides import titled_slide
from crawler.model import Document, Problem
from crawler.source import Source


def read(source: Source) -> Iterator[Document | Problem]:
    builder = DocumentBuilder()
    with open_package(source) as package:
        presentation = ooxml.main_part(package, "ppt/presentation.xml")
        for number, entry in enumerate(presentation.tree().iterfind("{*}sldIdLst/{*}sldId"), 1):
            if slide := presentation.part_at(entry):
                with titled_slide(builder, number):
                    _add_slide(builder, slide)
        ooxml.add_properties(builder, package)
        yield from ooxml.with_embedded_files(builder.finish(source.id), package)


def _add_slide(builder: DocumentBuilder, slide: ooxml.PackagePart) -> None:
    _add_shapes(builder, slide)
    ooxml.add_graphics(builder, slide)
    for notes in slide.related("notesSlide"):
        _add_shapes(builder, notes)
    for part in slide.related("comments"):
        comments = part.tree()
        ooxml.OfficeWalk(builder, part).add(comments)
        for plain_comment in texts(comments, "text"):
            builder.add(plain_comment)


def _add_shapes(builder: DocumentBuilder, part: ooxml.PackagePart) -> None:
    tree = part.tree()
    walk = ooxml.OfficeWalk(builder, part)
    shapes = [shape for shape in tree.iterfind("{*}cSld/{*}spTree/*") if _role(shape) != "sldNum"]
    for title in filter(_is_title, shapes):
        builder.add(walk.paragraphs_of(title), level=1)
    for shape in shapes:
        for click in shape.iterfind(".//{*}cNvPr/{*}hlinkClick"):
            builder.link(part.url_at(click))
        if not _is_title(shape):
            walk.add(shape)
    ooxml.add_picture_descriptions(builder, tree)


def _role(shape: Element) -> str:
    return attribute(shape.find("*/{*}nvPr/{*}ph"), "type") if name_of(shape) == "sp" else ""


def _is_title(shape: Element) -> bool:
    return _role(shape) in ("title", "ctrTitle")
