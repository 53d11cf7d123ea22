"""Reads what Word, PowerPoint and Excel files share: relationships, properties, and the markup of text."""

import re
from collections.abc import Iterator
from typing import ClassVar, NamedTuple
from urllib.parse import quote, unquote
from xml.etree.ElementTree import Element

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import read_attached
from crawler.formats.containers.zip_package import Package, attribute, first_text, name_of, resolve, texts
from crawler.formats.office.embedded import files_in_parts
from crawler.formats.office.text_walk import TextWalk
from crawler.formats.superscripts import raised
from crawler.model import Document, Problem
from crawler.patterns import lazy_pattern

_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Tracked deletions, the guide text of ruby, formatting, and the copy of a drawing for older programs.
_SKIPPED = {"del", "moveFrom", "rt", "pPr", "rPr", "Fallback"}
_HYPERLINK_FIELD = lazy_pattern(r'\s*HYPERLINK\s+(?:"([^"]*)"|([^\s\\]+))')


class Relationship(NamedTuple):
    kind: str  # the last word of its type, such as "footnotes"
    target: str  # a part's name, or a URL
    is_external: bool


class PackagePart:
    def __init__(self, package: Package, name: str) -> None:
        self.package = package
        self.name = name
        folder, _, file = name.rpartition("/")
        listing = package.optional_tree(f"{folder}/_rels/{file}.rels".lstrip("/"))
        self.relationships = {entry.get("Id", ""): self._relationship(entry) for entry in listing}

    def tree(self) -> Element:
        return self.package.tree(self.name)

    def related(self, *kinds: str) -> list["PackagePart"]:
        """Returns the parts that this one refers to, kind by kind."""
        names = [each.target for kind in kinds for each in self.relationships.values() if each.kind == kind]
        return [PackagePart(self.package, name) for name in dict.fromkeys(names) if name in self.package]

    def part_at(self, reference: Element) -> "PackagePart | None":
        found = self.relationships.get(attribute(reference, "id"))
        return PackagePart(self.package, found.target) if found and found.target in self.package else None

    def url_at(self, reference: Element) -> str:
        found = self.relationships.get(attribute(reference, "id"))
        return found.target if found and found.is_external else ""

    def _relationship(self, entry: Element) -> Relationship:
        kind, target = entry.get("Type", "").rpartition("/")[2], entry.get("Target", "")
        if entry.get("TargetMode") == "External":
            return Relationship(kind, target.replace("\\", "/"), True)
        return Relationship(kind, resolve(self.name, target), False)


def main_part(package: Package, usual_name: str) -> PackagePart:
    named = PackagePart(package, "").related("officeDocument")
    return named[0] if named else PackagePart(package, usual_name)


def add_properties(builder: DocumentBuilder, package: Package) -> None:
    for part in PackagePart(package, "").related("core-properties"):
        core = part.tree()
        names = "title", "creator", "keywords", "modified", "subject", "description"
        title, authors, keywords, modified, *descriptions = (first_text(core, name) for name in names)
        # The date of creation is often that of the template.
        builder.set_properties(
            title, authors, keywords, modified or first_text(core, "created"), *descriptions
        )


def with_embedded_files(document: Document, package: Package) -> Iterator[Document | Problem]:
    """Returns the document and the files embedded in it. The workbook behind a chart is left out."""
    names = [name for name in package.names() if "/embeddings/" in name]
    if names:
        charts = [
            PackagePart(package, name) for name in package.names() if re.search(r"/charts/[^/]+\.xml$", name)
        ]
        chart_data = {each.target for chart in charts for each in chart.relationships.values()}
        names = [name for name in names if name not in chart_data and not name.endswith(("/", ".rels"))]
    return read_attached(package.source, document, files_in_parts(package, names))


def add_graphics(builder: DocumentBuilder, owner: PackagePart) -> None:
    """Adds the words of the charts and diagrams that a part shows."""
    for part in owner.related("chart", "diagramData"):
        tree = part.tree()
        OfficeWalk(builder, part).add(tree)
        labels = [label for cache in tree.iterfind(".//{*}strCache") for label in texts(cache, "v")]
        builder.add_row(dict.fromkeys(labels))


def field_target(instruction: str) -> str:
    """Returns the URL in a HYPERLINK field, which RTF has too."""
    found = _HYPERLINK_FIELD.match(instruction)
    target = re.sub(r"\\+", "/", found[1] or found[2] or "") if found else ""
    return target if "://" in target else quote(unquote(target), safe="/:#?=&@")


class OfficeWalk(TextWalk):
    """Walks WordprocessingML or DrawingML, which name their paragraphs, runs and tables alike."""

    PARAGRAPHS: ClassVar = {"p"}
    ROW = "tr"
    CELL = "tc"

    def __init__(self, builder: DocumentBuilder, part: PackagePart) -> None:
        super().__init__(builder)
        self._part = part

    def is_skipped(self, element: Element) -> bool:
        return name_of(element) in _SKIPPED

    def level_of(self, paragraph: Element) -> int:
        return 0

    def text_of(self, element: Element) -> str:
        name = name_of(element)
        if name == "t":
            return element.text or ""
        if name in _CHARACTERS or name in _SKIPPED:
            return _CHARACTERS.get(name, "")
        text = "".join([self.text_of(child) for child in element])
        if name == "hyperlink":
            self.builder.link(self._part.url_at(element), text)
        elif name == "r":
            for click in element.iter(element.tag.removesuffix("r") + "hlinkClick"):
                self.builder.link(self._part.url_at(click), text)
            if (superscript := raised(text)) != text and _is_raised(element):
                return superscript
        return text


def _is_raised(run: Element) -> bool:
    """Word names the position of a run, and DrawingML gives its height above the line."""
    is_named = attribute(run.find("{*}rPr/{*}vertAlign"), "val") == "superscript"
    return is_named or bool(re.match("[1-9]", attribute(run.find("{*}rPr"), "baseline")))


def add_picture_descriptions(builder: DocumentBuilder, root: Element) -> None:
    descriptions = (each.get("descr", "") for each in root.iter() if each.tag.endswith(("}docPr", "}cNvPr")))
    for description in dict.fromkeys(descriptions):
        if " " in description:  # one word is the picture's file name
            builder.add(description)
