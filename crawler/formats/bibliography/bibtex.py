"""Reads BibTeX and BibLaTeX files. Each entry is a paper."""

import re
from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import quote

from crawler.decode import decode_text
from crawler.formats.bibliography.bibtex_syntax import BibtexEntry, Macro, Value, parse
from crawler.formats.bibliography.bibtex_text import plain
from crawler.formats.bibliography.papers import Bibliography, PaperRecord
from crawler.model import Document, Link, Problem, Via
from crawler.patterns import lazy_pattern
from crawler.source import Source

MAX_MACRO_LENGTH = 10_000  # macros that double each other would otherwise fill the memory
MAX_MACRO_DEPTH = 50

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")  # predefined
_INHERITED = {
    *("author", "editor", "booktitle", "journal", "journaltitle", "series", "volume", "number", "edition"),
    *("year", "month", "date", "publisher", "organization", "institution", "address", "location", "isbn"),
}
_VERBATIM = {"url", "doi", "eprint", "crossref"}
_NOT_SHOWN = {"author", "file", "pdf", "ids", "cites", "key"}
_CITATION = lazy_pattern(r"\\[a-z]*cite[a-z]*\*?(?:\[[^\]]*\])*\{([^{}]*)\}")
_AND = lazy_pattern(r"[{}]|(?<=\s)and(?=\s)", re.IGNORECASE)
_NAME_PART = lazy_pattern(r"\b(given|prefix|family|suffix)\s*=\s*([^,]*)")
_DESCRIBED_FILE = lazy_pattern(r"(?![A-Za-z]:[\\/]|\w+://)(?:\\.|[^:\\])*:(.+?)(?<!\\):[\w/.+ -]*(?::.*)?")
_ROOT_FOLDER = lazy_pattern(r"(?:home|Users|Volumes|media|mnt|tmp)/|[A-Za-z]:/")


def read(source: Source) -> Iterator[Document | Problem]:
    entries = []
    for item in parse(decode_text(source.read())):
        if isinstance(item, Problem):
            yield item
        else:
            entries.append(item)
    macros = _Macros(entries)
    by_key = {entry.key.lower(): entry for entry in reversed(entries) if entry.key}
    bibliography = Bibliography(source.id)
    for entry in entries:
        if entry.type == "string":
            macros.define(entry)
            continue
        fields = macros.expand(entry)
        if parent := by_key.get(fields.get("crossref", "").lower()):
            fields |= _inheritance(fields, macros.expand(parent))
        yield from bibliography.objects(_record(entry, fields))
    yield from macros.problems()


class _Macros:
    """Expands @string macros. One means its latest definition, or else the first further down the file."""

    def __init__(self, entries: Sequence[BibtexEntry]) -> None:
        strings = [entry for entry in reversed(entries) if entry.type == "string"]
        self._later = {name: value for entry in strings for name, value in entry.fields.items()}
        self._defined = {name: name.title() for name in _MONTHS if name not in self._later}
        self._undefined: dict[str, int] = {}  # the line where each is first used

    def define(self, entry: BibtexEntry) -> None:
        for name, value in entry.fields.items():
            self._defined[name] = self._text(value, entry.line)[:MAX_MACRO_LENGTH]

    def expand(self, entry: BibtexEntry) -> dict[str, str]:
        texts = {name: self._text(value, entry.line).strip() for name, value in entry.fields.items()}
        return {name: text for name, text in texts.items() if text}

    def problems(self) -> Iterator[Problem]:
        if self._undefined:
            names = list(self._undefined)
            listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
            reason = f"no @string in this file defines {listed}; each name stands in for its text"
            yield Problem(f"line {self._undefined[names[0]]}", reason)

    def _text(self, value: Value, line: int, depth: int = 0) -> str:
        return "".join(
            self._expansion(part, line, depth) if isinstance(part, Macro) else part for part in value
        )

    def _expansion(self, macro: Macro, line: int, depth: int) -> str:
        name = macro.name.lower()
        if name not in self._defined and name in self._later and depth < MAX_MACRO_DEPTH:
            self._defined[name] = self._text(self._later.pop(name), line, depth + 1)[:MAX_MACRO_LENGTH]
        if name in self._defined:
            return self._defined[name]
        self._undefined.setdefault(macro.name, line)
        return f" {macro.name} "


def _inheritance(child: Mapping[str, str], parent: Mapping[str, str]) -> dict[str, str]:
    offered = {"booktitle": parent.get("title", ""), **parent}
    return {name: text for name, text in offered.items() if text and name in _INHERITED - child.keys()}


def _record(entry: BibtexEntry, tex: Mapping[str, str]) -> PaperRecord:
    fields = {
        name: re.sub(r"[\\{}\s]", "", text) if name in _VERBATIM else plain(text)
        for name, text in tex.items()
        if name not in _NOT_SHOWN and not name.startswith("bdsk-file")
    }
    if entry.type == "proceedings" and "title" in fields:
        fields.setdefault("booktitle", fields["title"])
    fields["entrytype"] = entry.type
    people = tex.get("author") or (tex.get("editor", "") if "editor" in entry.fields else "")
    cited = [tex.get("cites", ""), *_CITATION.findall(" ".join(tex.values()))]
    files = [*_files(tex.get("file", "")), *_files(tex.get("pdf", ""))]
    return PaperRecord(
        entry.key,
        entry.line,
        fields,
        [_name(person) for person in _people(people) if person.lower() not in ("", "others", "et al.")],
        _keys(",".join(cited)),
        [Link(url, Via.HREF, "file") for url in files],
        _keys(tex.get("ids", "")),
    )


def _keys(listed: str) -> list[str]:
    return re.findall(r"[^\s,]+", listed)


def _people(names: str) -> Iterator[str]:
    """Splits at each `and` that no braces protect."""
    depth = start = 0
    for token in _AND.finditer(names):
        if token[0] in "{}":
            depth += 1 if token[0] == "{" else -1
        elif depth == 0:
            yield names[start : token.start()].strip()
            start = token.end()
    yield names[start:].strip()


def _name(tex: str) -> str:
    if parts := dict(_NAME_PART.findall(tex)):  # BibLaTeX's family=Beethoven, given=Ludwig, prefix=van
        return plain(" ".join(parts.get(part, "") for part in ("given", "prefix", "family", "suffix")))
    # A comma in braces, as in {Barnes and Noble, Inc.}, does not turn the name round.
    return plain(re.sub(r",(?=[^{}]*\})", " ", tex))


def _files(field: str) -> Iterator[str]:
    """Makes URLs of plain paths, and of the `description:path:type` of JabRef, Zotero and Mendeley."""
    field = re.sub(r"\{?\$\\backslash\$\}?", r"\\", " ".join(field.split()))
    for attachment in filter(None, map(str.strip, re.split(r"(?<!\\);", field))):
        described = _DESCRIBED_FILE.fullmatch(attachment)
        path = re.sub(r"\\([\\:;_&%#])", r"\1", described[1] if described else attachment)
        if re.match(r"\w+://", path):
            yield path
            continue
        # Mendeley writes accents as TeX, and leaves out the leading slash.
        path = re.sub(r"\{(?:[^{}]|\{\w\})*\}", lambda group: plain(group[0]), path).replace("\\", "/")
        if _ROOT_FOLDER.match(path):
            yield "file:///" + quote(path, safe="/:")
        yield quote(path)
