"""The text of any XML. It is scanned, not parsed, so broken files are read and no entity is expanded."""

import html
import re
from collections.abc import Iterator

from crawler.decode import decode_html
from crawler.formats.builder import DocumentBuilder
from crawler.model import Document
from crawler.source import Source

_TOKEN = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[(?P<verbatim>.*?)(?:\]\]>|\Z)"
    r"""|<!(?>(?:[^<>"'\[]++|"[^"]*+"|'[^']*+')*)(?:\[|>)?|<\?[^>]*+>?|\]\s*>"""
    r"""|<(?P<end>/)?(?P<name>[^\s<>/]++)(?P<attributes>(?>(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*))>"""
    r"|(?P<text>\s++|.[^<]*+)",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""\s(?:\w+:)?(\w++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
# Outlines, exported messages and the like keep their words in attributes.
_WORDY_ATTRIBUTES = {
    "title",
    "text",
    "name",
    "label",
    "description",
    "summary",
    "body",
    "alt",
    "value",
    "_note",
}
_WITHOUT_WORDS = {"style", "script", "binary"}
_ESCAPED_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")


def read(source: Source) -> Iterator[Document]:
    scanner = _Scanner()
    scanner.scan(decode_html(source.read()))
    yield scanner.builder.finish(source.id)


class _Scanner:
    """A passage is the text of one element, with that of the elements that stand inside its text."""

    def __init__(self) -> None:
        self.builder = DocumentBuilder()
        self._pieces: list[str] = []
        self._line = 1
        self._first_line = 1
        self._name = ""  # of the element whose text is being gathered
        self._inline_depth = 0

    def scan(self, markup: str) -> None:
        for token in _TOKEN.finditer(markup):
            if token["name"]:
                self._tag(token["name"].rpartition(":")[2], bool(token["end"]), token["attributes"])
            line_breaks = token[0].count("\n")
            text = token["text"] or token["verbatim"] or ""
            if not self._pieces:
                self._first_line = self._line
            if self._pieces or text.strip():
                self._pieces.append(text or "\n" * line_breaks or " ")
            self._line += line_breaks
        self._end_passage()

    def _tag(self, name: str, is_end: bool, attributes: str) -> None:
        if is_end and not self._inline_depth:
            self._end_passage()
            self._name = ""
        elif self._pieces:
            self._inline_depth += -1 if is_end else not attributes.endswith("/")
        elif not attributes.endswith("/"):
            self._name = name
        for key, double_quoted, single_quoted in _ATTRIBUTE.findall(attributes):
            value = html.unescape(double_quoted or single_quoted)
            if key == "href":
                self.builder.link(value)
            elif key in _WORDY_ATTRIBUTES and not self._pieces:
                self.builder.add(value.replace("\n", " "), line=self._line)

    def _end_passage(self) -> None:
        text, self._pieces = html.unescape("".join(self._pieces)), []
        if self._name in _WITHOUT_WORDS:
            return
        if "</" in text:  # a feed's entries are HTML, escaped
            text = html.unescape(_ESCAPED_TAG.sub(lambda tag: "\n" * tag[0].count("\n") or " ", text))
        is_title = self._name == "title"
        self.builder.add(re.sub("[ \t]+", " ", text), line=self._first_line, level=1 if is_title else 0)
