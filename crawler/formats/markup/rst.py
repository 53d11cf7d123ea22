"""Reads reStructuredText, with the directives and roles of Sphinx.

Docutils is not used: it drops the text of every directive that it does not know.
"""

import re
from collections.abc import Iterator
from urllib.parse import quote

from crawler.decode import decode_text
from crawler.formats.markup.line_markup import LineMarkup, line_breaks
from crawler.model import Document, Kind
from crawler.patterns import lazy_pattern
from crawler.source import Source

_ADORNMENT = lazy_pattern(r"([!-/:-@\[-`{-~])\1++")
_TABLE_RULE = lazy_pattern(r"\+[-=][-=+]++|=++(?>(?: ++=++)+)|-++(?>(?: ++-++)+)")
_DIRECTIVE = lazy_pattern(r"\.\. +(?:\|[^|]+\| +)?([\w:.+-]+?)::(?: +(.*))?")
_TARGET = lazy_pattern(r"(?:\.\. +_(`[^`]+`|[^:]+):|__)(?: +(.*))?")
_FIELD = lazy_pattern(r":([^:`]+):(?: +(.*))?")
_INLINE = lazy_pattern(
    r"``(?P<literal>[^`]++(?:`[^`]++)??)``"
    r"|(?::(?P<role>[\w.+-]++(?::[\w.+-]++){0,2}):)?`(?P<interpreted>[^`]++)`(?P<reference>_{0,2})"
    r"|(?<![\w*])(?P<stars>\*\*?)(?P<emphasis>[^\s*][^*]*+)(?<!\s)(?P=stars)"
    r"|\[(?P<note>[\w#*.-]++)\]_"
    r"|\b(?P<url>https?://[^\s<>\])]*[\w/])"
    r"|\\(?P<escaped>.)"
)
_LABELLED = lazy_pattern(r"([^<]*)<([^<>]+)>")
_CODE_DIRECTIVES = {
    "code",
    "code-block",
    "sourcecode",
    "doctest",
    "testcode",
    "math",
    "parsed-literal",
    "raw",
}
_FILE_DIRECTIVES = {"include", "literalinclude", "image", "figure"}
_SILENT_DIRECTIVES = {"highlight", "currentmodule", "index", "role", "default-role", "only", "tabularcolumns"}
_PROSE_DIRECTIVES = {
    "note",
    "warning",
    "tip",
    "hint",
    "important",
    "caution",
    "danger",
    "attention",
    "seealso",
}


def read(source: Source) -> Iterator[Document]:
    yield _Rst(decode_text(source.read())).parse().finish(source.id)


class _Rst(LineMarkup):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._heading_styles: list[tuple[str, bool]] = []

    def read_line(self, line: str) -> None:
        text = line.strip()
        if self._is_heading(text):
            self._heading(text)
        elif text != "::" and (_ADORNMENT.fullmatch(text) or _TABLE_RULE.fullmatch(text)):
            self.end_paragraph()
        elif text.startswith("|") and text.endswith("|"):
            self.add_row(text)
        elif directive := _DIRECTIVE.fullmatch(text):
            self._directive(directive[1].lower(), directive[2] or "", _indent(line))
        elif target := _TARGET.fullmatch(text):
            self._target((target[1] or "").strip("`_"), target[2] or "")
        elif field := _FIELD.fullmatch(text):
            self._field(field[1], field[2] or "", is_top_level=not _indent(line))
        elif text.endswith("::"):
            self.continue_paragraph(text[:-1].removesuffix(" :") if text != "::" else "")
            self._code(_indent(line) + (2 if text[:2] in ("* ", "- ") else 0))
        elif self._is_term(line):
            self.add(text, Kind.TERM)
        else:
            self.continue_paragraph(text.removeprefix(".. ").removeprefix("| "))

    def plain(self, text: str) -> str:
        return _INLINE.sub(self._shown, text)

    def _is_heading(self, text: str) -> bool:
        underline = self.following_line()
        is_underlined = _ADORNMENT.fullmatch(underline) and len(underline) >= min(len(text), 4)
        return bool(is_underlined) and not self.in_paragraph and not _ADORNMENT.fullmatch(text)

    def _is_term(self, line: str) -> bool:
        is_list_item = re.match(r"\s*(?:[-+*•]|\w+[.)]|#\.|\.\.) ", line)
        return not self.in_paragraph and not is_list_item and _indent(self.following_line()) > _indent(line)

    def _heading(self, text: str) -> None:
        underline = self.following_line()
        style = underline[0], self.index > 0 and self.lines[self.index - 1].rstrip() == underline
        if style not in self._heading_styles:
            self._heading_styles.append(style)
        self.add(text, level=self._heading_styles.index(style) + 1)
        self.index += 1

    def _code(self, indent: int) -> None:
        self.add_code_until(lambda line: bool(line.strip()) and _indent(line) <= indent)

    def _directive(self, name: str, argument: str, indent: int) -> None:
        self.end_paragraph()
        if name in _FILE_DIRECTIVES:
            self.builder.link(argument if "://" in argument else quote(argument), placed=False)
        elif name in _PROSE_DIRECTIVES:
            self.continue_paragraph(argument)
        elif name not in _CODE_DIRECTIVES | _SILENT_DIRECTIVES:
            self.add(argument, Kind.TERM)
        while _indent(self.following_line()) > indent and (
            option := _FIELD.fullmatch(self.following_line().strip())
        ):
            self.index += 1
            if " " in (option[2] or "") or option[1] in ("caption", "alt"):
                self.add(option[2] or "")
        if name in _CODE_DIRECTIVES:
            self._code(indent)
        elif name == "toctree":
            for entry in self.take_until(lambda line: bool(line.strip()) and _indent(line) <= indent).split(
                "\n"
            ):
                label, target = _label_and_target(entry.strip())
                self.builder.link(_document_url(target), label, placed=False)

    def _target(self, name: str, url: str) -> None:
        self.end_paragraph()
        if not url.endswith("_"):  # else it names another target
            self.builder.link(url, name, placed=False)

    def _field(self, name: str, value: str, *, is_top_level: bool) -> None:
        self.end_paragraph()
        if is_top_level:
            self.add_property(name, value)
        self.continue_paragraph(f"{name}: {value}")

    def _shown(self, found: re.Match[str]) -> str:
        if found["url"]:
            self.builder.link(found["url"])
            return found[0]
        if found["note"]:
            return f"[{found['note']}]"
        if not found["interpreted"]:
            return found["literal"] or found["emphasis"] or found["escaped"].strip()
        role = found["role"] or ""
        label, target = _label_and_target(found["interpreted"])
        if role == "doc":
            self.builder.link(_document_url(target), label)
        elif role.startswith("cite"):
            for key in target.split(","):
                self.builder.cite(key)
        elif role == "download" or (found["reference"] and target != label and not target.endswith("_")):
            self.builder.link("".join(target.split()), label)
        return label.lstrip("~!") + line_breaks(found[0], label)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _label_and_target(text: str) -> tuple[str, str]:
    labelled = _LABELLED.fullmatch(text)
    return (labelled[1].strip() or labelled[2], labelled[2]) if labelled else (text, text)


def _document_url(name: str) -> str:
    return name if not name or "://" in name else quote(name.removesuffix(".rst") + ".rst")
