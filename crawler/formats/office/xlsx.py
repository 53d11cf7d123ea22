"""Reads Excel workbooks. A sheet's number is its page, and a formula gives the value it last had."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import attribute, name_of, open_package
from crawler.formats.office import number_formats, ooxml
from crawler.model import Document, Problem
from crawler.patterns import lazy_pattern
from crawler.source import Source

_HEADER_CODES = lazy_pattern(r'&(?:"[^"]*"|K\w{6}|\d+|[A-Z])')
_ESCAPE = lazy_pattern("_x(00[0-9A-F]{2})_")


def read(source: Source) -> Iterator[Document | Problem]:
    builder = DocumentBuilder()
    with open_package(source) as package:
        workbook = ooxml.main_part(package, "xl/workbook.xml")
        tree = workbook.tree()
        cells = _Cells(workbook, tree)
        for number, entry in enumerate(tree.iterfind("{*}sheets/{*}sheet"), 1):
            if sheet := workbook.part_at(entry):
                builder.page = number
                builder.add(entry.get("name", ""), level=1)
                _add_rows(builder, sheet, cells)
                _add_annotations(builder, sheet)
        ooxml.add_properties(builder, package)
        yield from ooxml.with_embedded_files(builder.finish(source.id, title_from_heading=False), package)


class _Cells:
    """Shows cells by the workbook's shared strings, number formats and calendar."""

    def __init__(self, workbook: ooxml.PackagePart, tree: Element) -> None:
        self._budget = workbook.package.source.budget
        self._strings = dict(enumerate(_shared_strings(workbook)))
        from_1904 = attribute(tree.find("{*}workbookPr"), "date1904") in ("1", "true")
        codes = [code for part in workbook.related("styles") for code in _format_codes(part.tree())]
        formatters = {code: number_formats.formatter(code, from_1904=from_1904) for code in set(codes)}
        self._formatters = {str(style): formatters[code] for style, code in enumerate(codes)}

    def text_of(self, cell: Element) -> str:
        value = ""
        for child in cell:
            if child.tag.endswith("}v"):
                value = child.text or ""
            elif child.tag.endswith("}is"):
                return _rich_text(child)
        match cell.get("t", "n"):
            case "s" if value.isdecimal():
                text = self._strings.get(int(value), "")
                self._budget.spend(len(text))  # one long string in many cells is a bomb too
                return text
            case "b":
                return "TRUE" if value == "1" else "FALSE"
            case "n" if value:
                return self._number(value, cell.get("s", "0"))
        return value

    def _number(self, value: str, style: str) -> str:
        try:
            if formatter := self._formatters.get(style):
                return formatter(float(value))
            return value if value.isdecimal() else f"{float(value):.15g}"  # the digits that Excel keeps
        except (ValueError, OverflowError):
            return value


def _shared_strings(workbook: ooxml.PackagePart) -> Iterator[str]:
    for part in workbook.related("sharedStrings"):
        for element in part.package.elements(part.name):
            if element.tag.endswith("}si"):
                yield _rich_text(element)
                element.clear()


def _format_codes(styles: Element) -> list[str]:
    """Returns the number format of each cell style."""
    codes = {str(id): code for id, code in number_formats.BUILT_IN.items()}
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[custom.get("numFmtId", "")] = custom.get("formatCode", "")
    return [codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]


def _rich_text(element: Element) -> str:
    """Returns the text of a string's runs, without phonetic guides."""
    runs = (run for child in element if not child.tag.endswith("}rPh") for run in child.iter())
    text = (element.text or "") + "".join(run.text or "" for run in runs if run.tag.endswith("}t"))
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)


def _add_rows(builder: DocumentBuilder, sheet: ooxml.PackagePart, cells: _Cells) -> None:
    for element in sheet.package.elements(sheet.name):
        match name_of(element):
            case "row":
                builder.add_row(map(cells.text_of, element))
                element.clear()
            case "f" if formula := re.match(r'HYPERLINK\("([^"]+)"', element.text or ""):
                builder.link(formula[1])
            case "hyperlink":
                builder.link(sheet.url_at(element), element.get("display", ""), placed=False)
            case "oddHeader" | "oddFooter":
                builder.add(_HEADER_CODES.sub(" ", element.text or ""))


def _add_annotations(builder: DocumentBuilder, sheet: ooxml.PackagePart) -> None:
    # A threaded comment is also saved as a plain one, for older programs.
    for part in sheet.related("comments"):
        for comment in part.tree().iterfind(".//{*}text"):
            builder.add(_rich_text(comment))
    for drawing in sheet.related("drawing"):
        ooxml.OfficeWalk(builder, drawing).add(drawing.tree())
        ooxml.add_graphics(builder, drawing)
