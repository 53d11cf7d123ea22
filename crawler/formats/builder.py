"""Collects a document's passages and links while a reader works through a file."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from crawler.dates import parse_date
from crawler.model import CELL_BREAK, Document, Kind, Link, Passage, Via, shared_link
from crawler.patterns import lazy_pattern

_MAX_TITLE_CHARACTERS = 400
# What programs and templates write when the user gave nothing.
_NO_AUTHOR = lazy_pattern(
    r"(?i)(microsoft( office)?|windows|office)? ?(user|account|usuario|utilisateur|benutzer)\d*"
    r"|admin(istrator)?|owner|author|unknown( author)?|anonymous|none|python-\w+|openpyxl|apache poi|[\W\d]*"
)
_NO_TITLE = lazy_pattern(
    r"(?i)(untitled|document|slide|presentation|book|title|unknown|no title|none)( document)? ?\d*"
    r"|unspecified|powerpoint presentation|word document"
    r"|microsoft \w+ - .*|.*\.(docx?|dvi|indd|odt|pdf|qxd|rtf|tex)|\W*"
)
# What else stands in a title's place: a program's default in any language, a path, or a job's number.
_MACHINE_TITLE = lazy_pattern(
    r"(?i)\W*(untitled|unbenannt|sans titre|sin título|senza titolo|без названия|dokument|documento|layout"
    r"|folie|diapositiv[ae]|präsentation\w*|présentation( powerpoint)?|powerpoint-präsentation|new document"
    r"|scan(ned (document|image))?|print|full page (photo|fax print)|no job name|no slide title|null"
    r"|(insert|your|paper|document) title( here)?|template|blank)[\W\d]*"
    r"|.*\.(ai|cdr|e?ps|fm|html?|jpe?g|p65|pages|pmd|png|pptx?|psd|pub|qxp|tiff?|txt|xlsx?|xml)"
    r"|([a-z]:\\|\\\\|/\w+/|\w+://|about:).*|\S*(_|\d{5})\S*|.* \d+\.\.\d+|[\W\d]{5,}"
)


def is_real_title(text: str) -> bool:
    """Returns whether a person chose this title, as far as its look can tell."""
    text = text.strip()
    return len(text) <= _MAX_TITLE_CHARACTERS and not (
        _NO_TITLE.fullmatch(text) or _MACHINE_TITLE.fullmatch(text)
    )


@dataclass(slots=True)
class DocumentBuilder:
    title: str = ""
    authors: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    date: datetime.date | None = None
    saved: datetime.date | None = None  # as the file's properties say
    keys: list[str] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    anchors: list[tuple[str, int]] = field(default_factory=list)
    page: int = 0  # given to the passages that follow, as are the anchor and the label
    anchor: str = ""
    label: str = ""

    def add(self, text: str, kind: Kind = Kind.PROSE, line: int = 0, level: int = 0) -> None:
        """Adds a passage, unless it is blank. A level makes it a heading."""
        if words := text.strip():
            if line:
                line += text.count("\n", 0, text.index(words[0]))
            text = text.lstrip("\n").rstrip() if kind is Kind.CODE else words
            kind = Kind.HEADING if level else kind
            self.passages.append(Passage(text, kind, line, self.page, self.anchor, level, self.label))

    def add_row(self, cells: Iterable[str], line: int = 0) -> None:
        self.add(CELL_BREAK.join(filter(None, (" ".join(cell.split()) for cell in cells))), Kind.ROW, line)

    def link(self, target: str, text: str = "", via: Via = Via.HREF, *, placed: bool = True) -> None:
        """Adds a link. If it is `placed`, the next passage holds it."""
        if target := target.strip():
            passage = len(self.passages) if placed else -1
            self.links.append(Link(target, via, text=" ".join(text.split()), passage=passage))

    def cite(self, key: str) -> None:
        """Adds a link to the paper with this citation key."""
        self.links.append(Link(f"cite:{key.strip()}", Via.KEY, "reference", passage=len(self.passages)))

    def extend(self, part: Document) -> None:
        """Appends a chapter, a cell or another part that was read as a document of its own."""
        start = len(self.passages)
        self.links += [
            link._replace(passage=start + link.passage) if link.passage >= 0 else link for link in part.links
        ]
        self.anchors += [(name, start + index) for name, index in part.anchors]
        # The part's lines are not the file's.
        self.passages += [
            passage._replace(line=0, page=self.page, anchor=passage.anchor or self.anchor)
            for passage in part.passages
        ]

    def set_properties(self, title: str, authors: str, keywords: str, date: str, *descriptions: str) -> None:
        """Takes in a file's properties as office programs write them. Call it after the content."""
        if is_real_title(title):
            self.title = title
        self.authors += authors.split(";")
        self.tags += re.split("[,;]", keywords)
        self.saved = parse_date(date)
        self.page, self.anchor, self.label = 0, "", ""
        for text in (*descriptions, keywords):
            if not _NO_TITLE.fullmatch(text):
                self.add(text)

    def finish(self, id: str, *, title_from_heading: bool = True) -> Document:
        authors = [name for name in _distinct(self.authors) if not _NO_AUTHOR.fullmatch(name)]
        count = len(self.passages)
        links = [link if link.passage < count else link._replace(passage=-1) for link in self.links]
        links += [shared_link("author", name) for name in authors]
        links += [shared_link("tag", name) for name in _distinct(tag.lower() for tag in self.tags)]
        title = " ".join(self.title.split()) or (self._opening_heading() if title_from_heading else "")
        fields = [("Author", name) for name in authors]
        anchors = [(name, index) for name, index in self.anchors if index < count]
        document = Document(id, title, self.passages, links, fields=fields, keys=self.keys, anchors=anchors)
        return document._replace(
            date=self.date or self.saved, has_file_date=bool(self.saved and not self.date)
        )

    def _opening_heading(self) -> str:
        headings = (passage.text for passage in self.passages[:2] if passage.kind is Kind.HEADING)
        return " ".join(next(headings, "").split())


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, (" ".join(name.split()) for name in names))))
