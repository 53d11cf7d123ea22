"""Reads PDF files, through PDFium."""

import hashlib
from collections.abc import Iterator
from functools import cache

import pypdfium2.raw as raw

from crawler.formats.bibliography.byline import Line
from crawler.formats.bibliography.full_text import OPENING_PAGES, with_paper_read
from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.inner import read_attached
from crawler.formats.pdf.boilerplate import mark_licences, mark_listings
from crawler.formats.pdf.destinations import Destination, OutlineItem, bookmarks, named_destinations
from crawler.formats.pdf.embedded import embedded_files
from crawler.formats.pdf.handles import opened, string
from crawler.formats.pdf.headings import HEADING_SCALE, body_size, mark_headings
from crawler.formats.pdf.layout import TextRun
from crawler.formats.pdf.margins import margins
from crawler.formats.pdf.pages import Page, load_page_tree, read_page
from crawler.formats.pdf.paragraphs import Paragraph, paragraphs_by_page
from crawler.formats.pdf.slices import sliced_pages
from crawler.formats.pdf.title import title_of
from crawler.model import Document, Kind, Link, Problem, Unreadable
from crawler.ocr import AWAITS_OCR, OCR_ADVICE
from crawler.source import Source

_PROPERTIES = b"Title", b"Author", b"Keywords", b"CreationDate", b"Subject"
_ONLY_IMAGES = f"no text, only images {OCR_ADVICE}"


def read(source: Source) -> Iterator[Document | Problem]:
    content = source.read()
    source = source.as_container()._replace(content=content)
    digest = cache(lambda: hashlib.sha256(content).digest())
    sliced = sliced_pages(source.slices, digest)
    with opened(content) as pdf:
        load_page_tree(pdf)
        numbers = range(1, len(pdf) + 1)
        pages = [sliced.get(number) or read_page(pdf, number, source.scan_text, digest) for number in numbers]
        outline, names = bookmarks(pdf), named_destinations(pdf)
        title, *properties = (string(raw.FPDF_GetMetaText, pdf, key) for key in _PROPERTIES)
        embedded = embedded_files(pdf, pages, source)
    problems = [Problem(f"page {number}", page.fault) for number, page in enumerate(pages, 1) if page.fault]
    if scans := [number for number, page in enumerate(pages, 1) if page.awaits_ocr]:
        source.record_use(AWAITS_OCR)
        more = f" and {len(scans) - 1} more" if len(scans) > 1 else ""
        problems.insert(0, Problem(f"page {scans[0]}{more}", _ONLY_IMAGES))
    if not embedded and not any(page.lines or page.notes for page in pages):
        raise Unreadable(problems[0].reason if problems else "no text")
    yield from problems
    builder = _build(pages, outline, names, title)
    builder.set_properties("", *properties)
    opening = [
        [Line(one.text, one.size, one.is_bold) for one in page.lines] for page in pages[:OPENING_PAGES]
    ]
    document = with_paper_read(builder.finish(source.id, title_from_heading=False), opening)
    yield from read_attached(source, document, embedded)


def _build(
    pages: list[Page], outline: list[OutlineItem], names: dict[str, Destination], title: str
) -> DocumentBuilder:
    size = body_size([page.lines for page in pages])
    running = margins([page.lines for page in pages], [page.label for page in pages], HEADING_SCALE * size)
    bodies = [
        [line for line in page.lines if line not in margin]
        for page, (margin, _) in zip(pages, running, strict=True)
    ]
    mark_listings(bodies)
    mark_headings(bodies, outline, size)
    paragraphs = paragraphs_by_page(bodies)
    builder = DocumentBuilder(title=title_of(title, paragraphs, size))
    finder = _PassageFinder()
    for number, (page, body, (margin, label)) in enumerate(zip(pages, paragraphs, running, strict=True), 1):
        builder.page, builder.label = number, "" if label == str(number) else label
        finder.add_page(len(builder.passages), body)
        for text, lines in body:
            builder.add(text, lines[0].kind, level=lines[0].level)
        for note in page.notes:
            builder.add(note)
        # Last, so that a running head does not open the page's first section.
        builder.add(" ".join(line.text for line in margin), Kind.BOILERPLATE)
    mark_licences(builder.passages, len(pages))
    _add_links(builder, pages, names, finder)
    return builder


class _PassageFinder:
    """Finds the passage that stands at a place on a page."""

    def __init__(self) -> None:
        self._pages: list[tuple[list[TextRun], list[int]]] = []

    def add_page(self, first_passage: int, paragraphs: list[Paragraph]) -> None:
        kept = [paragraph.lines for paragraph in paragraphs if paragraph.text.strip()]
        passages = [index for index, lines in enumerate(kept, first_passage) for _ in lines]
        # A place below every line belongs to the last.
        passages.append(passages[-1] if passages else first_passage)
        self._pages.append(([line for lines in kept for line in lines], passages))

    def passage_at(self, place: Destination) -> int:
        lines, passages = self._pages[place.page - 1]
        return passages[place.first_line(lines)]


def _add_links(
    builder: DocumentBuilder, pages: list[Page], names: dict[str, Destination], finder: _PassageFinder
) -> None:
    anchors = {f"page={number}": Destination(number) for number in range(1, len(pages) + 1)} | names
    for page in pages:
        for target, text, start in page.links:
            passage = finder.passage_at(start)
            if isinstance(target, Destination):
                holder = builder.passages[passage : passage + 1]
                if not holder or holder[0].kind is Kind.BOILERPLATE:
                    continue
                anchors[target.fragment] = target
                target = f"#{target.fragment}"
            builder.links.append(Link(target.strip(), text=" ".join(text.split()), passage=passage))
    builder.anchors = [(name, finder.passage_at(place)) for name, place in anchors.items()]
