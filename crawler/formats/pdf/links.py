"""Ties a PDF's links and destinations, which are places on a page, to the passages that stand there."""

from crawler.formats.builder import DocumentBuilder
from crawler.formats.pdf.destinations import Destination
from crawler.formats.pdf.layout import TextRun
from crawler.formats.pdf.pages import Page
from crawler.formats.pdf.paragraphs import Paragraph
from crawler.model import Kind, Link


class PassageFinder:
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


def add_links(
    builder: DocumentBuilder, pages: list[Page], names: dict[str, Destination], finder: PassageFinder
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
