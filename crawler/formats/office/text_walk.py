"""Walks the paragraphs and tables of Office and OpenDocument XML."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar
from xml.etree.ElementTree import Element

from crawler.formats.builder import DocumentBuilder
from crawler.formats.containers.zip_package import name_of

PAGE_BREAK = "\f"  # in the text of a paragraph; XML cannot hold it


class TextWalk(ABC):
    """Adds text to a document in reading order. A note or text box follows the paragraph that holds it."""

    PARAGRAPHS: ClassVar[set[str]]
    ROW: ClassVar[str]
    CELL: ClassVar[str]

    def __init__(self, builder: DocumentBuilder) -> None:
        self.builder = builder
        self._asides: list[Element] = []

    @abstractmethod
    def is_skipped(self, element: Element) -> bool: ...

    @abstractmethod
    def text_of(self, element: Element) -> str:
        """Returns the text of a paragraph, or of anything inside one, and notes its links and asides."""

    @abstractmethod
    def level_of(self, paragraph: Element) -> int:
        """Returns the paragraph's heading level, or 0."""

    def add(self, root: Element, level: int = 0) -> None:
        """Adds all the text under an element. A level makes headings of it."""
        for block in self._find([root], {*self.PARAGRAPHS, self.ROW}):
            if name_of(block) == self.ROW:
                self._add_row(block)
            else:
                self._add_paragraph(self.text_of(block), level or self.level_of(block))
            asides, self._asides = self._asides, []
            for aside in asides:
                self.add(aside)

    def set_aside(self, element: Element) -> None:
        self._asides += element

    def paragraphs_of(self, root: Element) -> str:
        return " ".join(map(self.text_of, self._find(root, self.PARAGRAPHS)))

    def _add_paragraph(self, text: str, level: int) -> None:
        words = text.lstrip()
        self._turn_pages(text.count(PAGE_BREAK, 0, len(text) - len(words)))
        self.builder.add(words.replace(PAGE_BREAK, ""), level=level)
        self._turn_pages(words.count(PAGE_BREAK))

    def _add_row(self, row: Element) -> None:
        cells = list(self._find(row, {self.CELL}))
        if len(cells) == 1:  # a table that only draws a box
            self.add(cells[0])
        else:
            texts = [self.paragraphs_of(cell) for cell in cells]
            self._turn_pages(max((text.count(PAGE_BREAK) for text in texts), default=0))
            self.builder.add_row(text.replace(PAGE_BREAK, "") for text in texts)

    def _turn_pages(self, count: int) -> None:
        if self.builder.page:
            self.builder.page += count

    def _find(self, elements: Iterable[Element], names: set[str]) -> Iterator[Element]:
        """Yields the outermost elements with one of the names."""
        for element in elements:
            if self.is_skipped(element):
                continue
            if name_of(element) in names:
                yield element
            else:
                yield from self._find(element, names)
