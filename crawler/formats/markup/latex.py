"""Reads LaTeX, as the words that it would print.

Nothing is run, and only macros of plain text are expanded.
"""

import posixpath
import re
from collections.abc import Iterator
from urllib.parse import quote

from crawler.citations.references import reference_list
from crawler.dates import parse_date
from crawler.decode import decode_text
from crawler.formats.bibliography.bibtex_text import plain
from crawler.formats.bibliography.full_text import abstract_of, as_paper
from crawler.formats.builder import DocumentBuilder
from crawler.formats.markup.line_markup import line_breaks
from crawler.formats.superscripts import raised
from crawler.model import Document, Kind, Reference
from crawler.patterns import lazy_pattern
from crawler.source import Source


def _nested(depth: int) -> str:
    """Returns a pattern for what stands between braces."""
    group = rf"|\{{{_nested(depth - 1)}\}}" if depth else ""
    return rf"(?>(?:[^{{}}\\]++|\\.{group})*)"


_INSIDE = _nested(4)
_ARGUMENT = rf"\{{{_INSIDE}\}}"
_OPTIONS = r"(?>(?:\[[^][]*+\])*)"
_VERBATIM = (
    r"\\begin\{(?P<listing>[vV]erbatim\*?|lstlisting|minted|alltt|comment)\}"
    rf"{_OPTIONS}(?:\{{\w+\}})?(?P<code>.*?)(?:\\end\{{(?P=listing)\}}|\Z)"
)
_VERB = r"\\verb\*?(?P<fence>[^\w\s])(?P<verb>[^\n]{0,200}?)(?P=fence)"
_COMMENT = lazy_pattern(rf"(?s){_VERBATIM}|{_VERB}|\\(?:url|href)\{{[^{{}}]*+\}}|\\.|(?P<comment>%[^\n]*)")
_MACRO = lazy_pattern(r"\\(?:newcommand\*?|def)\{?\\([A-Za-z]+)\}?\{([^{}#\\\n]{1,100})(?:\\xspace)?\}")
_LEVELS = {"part": 1, "chapter": 1, "section": 2, "subsection": 3, "subsubsection": 4, "paragraph": 5}
_LEVELS |= {"subparagraph": 6, "frametitle": 3}
_PRINTED_HEADINGS = {"abstract": "Abstract", "thebibliography": "References"}
# What ends a passage. An escaped character is matched so that its backslash starts nothing.
_BOUNDARY = lazy_pattern(
    rf"(?s){_VERBATIM}"
    rf"|\\(?P<command>{'|'.join(_LEVELS)}|title|subtitle|author|date|keywords|caption)\*?{_OPTIONS}"
    rf"\s*+\{{(?P<argument>{_INSIDE})\}}"
    rf"|\\begin\{{(?P<table>tabular[x*]?|longtable)\}}{_OPTIONS}(?>(?:{_ARGUMENT})*)"
    rf"|\\begin\{{(?:minipage|thebibliography|multicols|wrapfigure|subfigure|column)\}}{_OPTIONS}(?>(?:{_ARGUMENT})*)"
    r"|\\begin\{[^{}]*+\}(?:\[[htbpH!]*\]|\[fragile\]|\[[^][=]*+=[^][]*+\])?|\\end\{(?P<end>[^{}]*+)\}"
    rf"|\\bibitem{_OPTIONS}\{{(?P<key>{_INSIDE})\}}|\\item\b(?:\[(?P<term>[^][]*+)\])?|\\par\b"
    rf"|\n[ \t]*+\n|(?P<escaped>{_VERB}|\\.)"
)
_SILENT = (
    "label|(?:eq|auto|page|[cCv])?ref|[hv]space|usepackage|documentclass|bibliographystyle|(?:this)?pagestyle"
    "|(?:text|cell|row)?color|index|cline|cmidrule|graphicspath|hypersetup|lstset|pagenumbering"
)
_SILENT_WITH_ALL_ARGUMENTS = (
    "(?:re)?new(?:command|environment|theorem)|set(?:length|counter)|def(?:inecolor)?|rule"
)
# Braces also enclose single letters inside a word, as in Gr{\"o}{\ss}e.
_BETWEEN_ARGUMENTS = r"\}\{(?!\\\W|\\[A-Za-z]{1,2}\b|\w?\})"
_INLINE = lazy_pattern(
    rf"(?s){_VERB}"
    rf"|\\(?P<command>[A-Za-z]*[cC]ite[a-z]*|url|href|input|include|subfile|includegraphics|bibliography"
    rf"|addbibresource)\*?{_OPTIONS}\{{(?P<argument>[^{{}}]*+)\}}"
    rf"|\\(?:{_SILENT})\*?{_OPTIONS}{_ARGUMENT}"
    rf"|\\(?:{_SILENT_WITH_ALL_ARGUMENTS})\b\*?(?:\\[A-Za-z]+)?(?>(?:{_OPTIONS}{_ARGUMENT})+)"
    rf"|\\(?:[dtcs]|nice)?frac\s*+(?P<numerator>{_ARGUMENT}|\d)\s*+(?P<denominator>{_ARGUMENT}|\d)"
    rf"|\\(?P<quantity>(?:SI|qty|num)(?:range)?|si|unit|ang){_OPTIONS}(?P<parts>(?:{_ARGUMENT}){{1,3}})"
    rf"|\\textsuperscript\{{(?P<raised>[^{{}}]*+)\}}"
    rf"|\\multi(?:column|row){_ARGUMENT}{_ARGUMENT}"
    rf"|(?P<gap>\\\\\*?{_OPTIONS}|\\(?:footnote|thanks|marginpar|newline|q?quad|and|hfill)\b|&|{_BETWEEN_ARGUMENTS})"
    r"|\\(?P<macro>[A-Za-z]+)|\\."
)
# The symbols of siunitx's units. Any other unit is shown by its name.
_UNITS = {
    "nano": "n", "micro": "µ", "milli": "m", "centi": "c", "kilo": "k", "mega": "M", "giga": "G", "tera": "T",
    "metre": "m", "meter": "m", "gram": "g", "kilogram": "kg", "second": "s", "minute": "min", "hour": "h",
    "litre": "L", "liter": "L", "ampere": "A", "volt": "V", "ohm": "Ω", "watt": "W", "joule": "J",
    "newton": "N", "pascal": "Pa", "hertz": "Hz", "kelvin": "K", "mole": "mol", "byte": "B", "decibel": "dB",
    "celsius": "°C", "degreeCelsius": "°C", "degree": "°", "percent": "%", "per": "/", "squared": "²",
    "cubed": "³",
}  # fmt: skip
_UNIT = lazy_pattern(r"(?:\\(square|cubic) *((?:\\(?:milli|centi|kilo))?))?\\([A-Za-z]+) *")
_ROW_END = lazy_pattern(rf"(\\\\\*?{_OPTIONS})")
_EXTENSIONS = {"input": ".tex", "include": ".tex", "subfile": ".tex", "bibliography": ".bib"}


def read(source: Source) -> Iterator[Document]:
    # An empty group stands in for a comment, so that its line does not end the paragraph.
    text = _COMMENT.sub(lambda found: "{}" if found["comment"] else found[0], decode_text(source.read()))
    document = _Latex(text).parse().finish(source.id)
    authors = [name for _, name in document.fields]
    is_paper = document.title and authors and (abstract := abstract_of(document.passages))
    yield _as_paper(document, authors, abstract) if is_paper else document


def _as_paper(document: Document, authors: list[str], abstract: str) -> Document:
    """Returns a paper that cites its own `\\bibitem`s, and the entries that have its other keys."""
    listed = {one.label: one for one in reference_list(document.passages)}
    for link in document.links:
        if link.type == "reference":
            label = link.target.removeprefix("cite:")
            listed.setdefault(label, Reference([link.target], label))
    fields = {"abstract": abstract, "year": str(document.date.year) if document.date else ""}
    links = [link for link in document.links if link.type != "reference"]
    return as_paper(document._replace(links=links), authors, fields, list(listed.values()))


class _Latex:
    def __init__(self, text: str) -> None:
        self._text = text
        self._builder = DocumentBuilder()
        self._macros = dict(_MACRO.findall(text))
        self._body_start = text.find("\\begin{document}")
        self._in_table = False
        self._label = ""  # that opens the next passage

    def parse(self) -> DocumentBuilder:
        start, line = 0, 1
        for boundary in _BOUNDARY.finditer(self._text):
            if boundary["escaped"]:
                continue
            self._add_text(start, boundary.start(), line)
            line += self._text.count("\n", start, boundary.start())
            self._add_boundary(boundary, line)
            start, line = boundary.end(), line + boundary[0].count("\n")
        self._add_text(start, len(self._text), line)
        return self._builder

    def _add_text(self, start: int, end: int, line: int) -> None:
        if start < self._body_start:
            return
        tex = self._text[start:end]
        if not self._in_table:
            self._builder.add(self._label + self._plain(tex), line=line)
            self._label = ""
            return
        for row in _ROW_END.split(tex):
            cells = [self._plain(cell) for cell in re.split(r"(?<!\\)&", row)]
            shown = "".join(cells)
            self._builder.add_row(cells, line + shown.count("\n", 0, len(shown) - len(shown.lstrip())))
            line += row.count("\n")

    def _add_boundary(self, boundary: re.Match[str], line: int) -> None:
        if boundary["listing"] and boundary["listing"] != "comment":
            self._builder.add(boundary["code"], Kind.CODE, line)
        elif boundary["key"]:
            self._label = f"[{boundary['key'].strip()}] "
        elif heading := _PRINTED_HEADINGS.get(boundary[0].partition("}")[0].removeprefix("\\begin{")):
            self._builder.add(heading, line=line, level=_LEVELS["section"])
        elif boundary["term"]:
            self._builder.add(self._plain(boundary["term"]), Kind.TERM, line)
        elif boundary["command"]:
            self._add_command(boundary["command"], boundary["argument"], line)
        elif boundary["table"] or (boundary["end"] or "").startswith(("tabular", "longtable")):
            self._in_table = bool(boundary["table"])

    def _add_command(self, name: str, argument: str, line: int) -> None:
        self._builder.add(self._plain(argument), line=line, level=_LEVELS.get(name, 0))
        bare = re.sub(rf"\\(?:thanks|footnote|inst){_ARGUMENT}|\$[^$]*\$", "", argument)
        match name:
            case "title":
                self._builder.title = self._plain(bare)
            case "author":  # an affiliation follows a name on further lines
                people = (self._plain(each.partition("\\\\")[0]) for each in re.split(r"\\[aA]nd\b", bare))
                self._builder.authors += [each for names in people for each in re.split(r",|\band\b", names)]
            case "date":
                self._builder.date = parse_date(bare)
            case "keywords":
                self._builder.tags += re.split("[,;]", self._plain(bare))

    def _plain(self, tex: str) -> str:
        return "\n".join(map(plain, _INLINE.sub(self._simplified, tex).split("\n")))

    def _simplified(self, found: re.Match[str]) -> str:
        if found["fence"]:
            return re.sub(r"[{}$~]", r"\\\g<0>", found["verb"].replace("\\", " "))
        if found["macro"]:
            return str(self._macros.get(found["macro"], found[0]))
        if found["numerator"]:
            terms = (_INLINE.sub(self._simplified, found[part]) for part in ("numerator", "denominator"))
            space = " " if found.string[found.start() - 1 : found.start()].isdecimal() else ""  # as in 1 1/2
            return space + "/".join(f"({term})" if re.search(r"[-+/]", term) else term for term in terms)
        if found["quantity"]:
            return _quantity(found["quantity"], re.findall(_ARGUMENT, found["parts"]))
        if found["raised"]:
            return raised(found["raised"])
        if len(found[0]) == 2 and not found["gap"]:
            return found[0]
        if found["command"]:
            self._link(found["command"], found["argument"].strip())
        if found["command"] == "url":
            return "\\" + found[0].replace("\\", "")
        if "cite" in (found["command"] or "").lower() and found["command"] != "nocite":
            return f"[{found['argument']}]" + line_breaks(found[0].replace(found["argument"], ""))
        return (" " if found["gap"] else "{}") + line_breaks(found[0])

    def _link(self, command: str, argument: str) -> None:
        if command in ("url", "href"):
            self._builder.link(argument.replace("\\", "").removeprefix("run:"))
            return
        for name in filter(None, map(str.strip, argument.split(","))):
            if "cite" in command.lower():
                self._builder.cite(name)
            else:
                extension = "" if posixpath.splitext(name)[1] else _EXTENSIONS.get(command, "")
                self._builder.link(quote(name + extension))


def _quantity(command: str, arguments: list[str]) -> str:
    """Returns a number, a range or a unit of the package siunitx, as it is printed."""
    if command.endswith("range"):
        arguments[:2] = ["–".join(arguments[:2])]
    return " ".join(_UNIT.sub(_unit_symbol, each) for each in arguments) + ("°" if command == "ang" else "")


def _unit_symbol(unit: re.Match[str]) -> str:
    power, prefix, name = unit.groups("")
    return _UNITS.get(prefix[1:], "") + _UNITS.get(name, name) + {"square": "²", "cubic": "³"}.get(power, "")
