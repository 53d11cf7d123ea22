"""Holds what the readers of line-based markup, such as reStructuredText and Org, have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable

from crawler.dates import parse_date
from crawler.formats.builder import DocumentBuilder
from crawler.model import Kind
from crawler.patterns import lazy_pattern

_BULLET = lazy_pattern(r"(?:[-+*•]|(?:\d+|#)[.)]) +(?:\[[ xX-]\] +)?")


class LineMarkup(ABC):
    def __init__(self, text: str) -> None:
        self.builder = DocumentBuilder()
        self.lines = text.split("\n")
        self.index = 0  # of the line being read
        self._paragraph: list[str] = []
        self._paragraph_line = 0

    @abstractmethod
    def read_line(self, line: str) -> None:
        """Reads a line that is not blank, and may move `index` over further ones."""

    @abstractmethod
    def plain(self, text: str) -> str:
        """Strips inline markup, keeps every line break, and adds the links to the builder."""

    def parse(self) -> DocumentBuilder:
        while self.index < len(self.lines):
            if line := self.lines[self.index].rstrip():
                self.read_line(line)
            else:
                self.end_paragraph()
            self.index += 1
        self.end_paragraph()
        return self.builder

    def following_line(self) -> str:
        return self.lines[self.index + 1].rstrip() if self.index + 1 < len(self.lines) else ""

    def take_until(self, is_past: Callable[[str], bool]) -> str:
        """Moves over the following lines, up to the first that is past the block."""
        start = self.index + 1
        while self.index + 1 < len(self.lines) and not is_past(self.lines[self.index + 1]):
            self.index += 1
        return "\n".join(self.lines[start : self.index + 1])

    def add(self, text: str, kind: Kind = Kind.PROSE, level: int = 0) -> None:
        self.end_paragraph()
        self.builder.add(self.plain(text), kind, self.index + 1, level)

    def add_row(self, line: str) -> None:
        self.end_paragraph()
        self.builder.add_row(self.plain(line).split("|"), self.index + 1)

    def add_code_until(self, is_past: Callable[[str], bool]) -> None:
        self.end_paragraph()
        line = self.index + 2
        self.builder.add(self.take_until(is_past), Kind.CODE, line)

    def add_property(self, name: str, value: str) -> None:
        match name.lower():
            case "title":
                self.builder.title += " " + self.plain(value)
            case "author" | "authors":
                self.builder.authors += re.split(r"[;,]|\band\b", re.sub("<[^<>]*>", "", value))
            case "date":
                self.builder.date = parse_date(value)
            case "tags" | "keywords":
                self.builder.tags += value.split(",")

    @property
    def in_paragraph(self) -> bool:
        return bool(self._paragraph)

    def continue_paragraph(self, line: str) -> None:
        text = line.strip()
        if bullet := _BULLET.match(text):
            self.end_paragraph()
            text = text[bullet.end() :]
        if not self._paragraph:
            self._paragraph_line = self.index + 1
        self._paragraph.append(text)

    def end_paragraph(self) -> None:
        if self._paragraph:
            self.builder.add(self.plain("\n".join(self._paragraph)), line=self._paragraph_line)
            self._paragraph = []


def line_breaks(markup: str, shown: str = "") -> str:
    """Returns the line breaks that would be lost if `shown` took the place of `markup`."""
    return "\n" * (markup.count("\n") - shown.count("\n"))
