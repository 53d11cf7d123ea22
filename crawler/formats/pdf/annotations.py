"""Reads a page's links, comments and filled-in form fields."""

import ctypes
from typing import NamedTuple
from urllib.parse import quote

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from crawler.formats.pdf.destinations import Destination, destination
from crawler.formats.pdf.glyphs import mended
from crawler.formats.pdf.handles import string

# A page with more lists contents or an index. Following those would add a fifth to the time of a large book.
_MAX_INNER_LINKS = 40
_BUTTONS = (raw.FPDF_FORMFIELD_PUSHBUTTON, raw.FPDF_FORMFIELD_CHECKBOX, raw.FPDF_FORMFIELD_RADIOBUTTON)


class PageLink(NamedTuple):
    target: str | Destination  # a URL, or a place in this file
    text: str
    start: Destination  # where the link itself stands


def links_of(page: pdfium.PdfPage, text_page: pdfium.PdfTextPage, number: int) -> list[PageLink]:
    links = []
    follows_inner = raw.FPDFPage_GetAnnotCount(page) <= _MAX_INNER_LINKS
    box = raw.FS_RECTF()
    position, link = ctypes.c_int(), raw.FPDF_LINK()
    while raw.FPDFLink_Enumerate(page.raw, position, link):
        if raw.FPDFLink_GetAnnotRect(link, box) and (target := _target(page.pdf, link, follows_inner)):
            (left, right), (bottom, top) = sorted((box.left, box.right)), sorted((box.bottom, box.top))
            # A link's box often overlaps its neighbours, and PDFium gives each character that it touches.
            middle = (bottom + top) / 2
            text = text_page.get_text_bounded(left + 1.5, min(bottom + 1.5, middle), right - 1.5, middle + 1)
            links.append(
                PageLink(target, mended(text.replace("\r\n", " ")), Destination(number, left, middle))
            )
    return links


def notes_of(page: pdfium.PdfPage) -> tuple[list[str], list[int]]:
    """Returns the comments on a page and what was typed into its form, and which annotations hold a file."""
    notes, pinned_files = [], []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page.raw, index)
        subtype = raw.FPDFAnnot_GetSubtype(annotation)
        if subtype == raw.FPDF_ANNOT_FILEATTACHMENT:
            pinned_files.append(index)
        if subtype == raw.FPDF_ANNOT_WIDGET:
            notes.append(_text(annotation, b"V") or _inherited_value(page, annotation))
        elif subtype not in (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP):
            notes.append(_text(annotation, b"Contents"))
        raw.FPDFPage_CloseAnnot(annotation)
    return [note for note in dict.fromkeys(notes) if note.strip()], pinned_files


def _target(pdf: pdfium.PdfDocument, link: object, follows_inner: bool) -> str | Destination | None:
    action = raw.FPDFLink_GetAction(link)
    match raw.FPDFAction_GetType(action):
        case raw.PDFACTION_URI:
            return string(raw.FPDFAction_GetURIPath, pdf, action, codec="utf-8")
        case raw.PDFACTION_REMOTEGOTO | raw.PDFACTION_LAUNCH:
            return quote(string(raw.FPDFAction_GetFilePath, action, codec="utf-8"))
    return destination(pdf, raw.FPDFLink_GetDest(pdf.raw, link)) if follows_inner else None


def _text(annotation: object, key: bytes) -> str:
    if raw.FPDFAnnot_GetValueType(annotation, key) != raw.FPDF_OBJECT_STRING:
        return ""
    return string(raw.FPDFAnnot_GetStringValue, annotation, key)


def _inherited_value(page: pdfium.PdfPage, widget: object) -> str:
    form = page.pdf.formenv
    if not form or raw.FPDFAnnot_GetFormFieldType(form, widget) in _BUTTONS:
        return ""
    return string(raw.FPDFAnnot_GetFormFieldValue, form, widget)
