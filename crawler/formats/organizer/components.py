"""Reads the content lines of vCard (2.1 to 4.0) and iCalendar (RFC 5545, section 3.1).

The icalendar and vobject packages refuse a file for one stray line, and the first cannot read vCard 2.1,
which phones still write.
"""

import quopri
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from crawler.decode import decode_part, decode_text, is_wide
from crawler.patterns import lazy_pattern
from crawler.source import Source

_FOLD_IN_LETTER = lazy_pattern(rb"([\xc2-\xf4][\x80-\xbf]{0,2})(\r?\n[ \t])([\x80-\xbf]{1,3})")
_CONTENT_LINE = lazy_pattern(r'(?:[\w-]+\.)?([\w-]+)((?:;(?>(?:[^":]|"[^"]*+")*))?):(.*)')
_PROPERTY_START = lazy_pattern(r"[\w.-]+[;:]")
_PARAMETER = lazy_pattern(r';([\w-]+)=("[^"]*"|[^;]*)')
_PART = lazy_pattern(r";((?>(?:[^\\;]|\\.?)*))")
_LIST_ITEM = lazy_pattern(r"(?>(?:[^\\,]|\\.?)+)")
_ESCAPE = lazy_pattern(r"\\([\\;,:\"nN])")
_QUOTED_PRINTABLE = lazy_pattern(r"(?i)[^:]*quoted-printable")


class Property(NamedTuple):
    name: str  # in capitals, as are the names of its parameters
    parameters: dict[str, str]
    value: str  # still with its backslashes
    line: int

    @property
    def text(self) -> str:
        return _unescaped(self.value)

    @property
    def parts(self) -> list[str]:
        """Returns the parts of a name or an address, in their fixed order."""
        return [_unescaped(part) for part in _PART.findall(f";{self.value}")]

    @property
    def items(self) -> list[str]:
        return [text for item in _LIST_ITEM.findall(self.value) if (text := _unescaped(item))]


@dataclass
class Component:
    name: str
    line: int
    properties: list[Property] = field(default_factory=list)

    def all(self, *names: str) -> list[Property]:
        return [each for name in names for each in self.properties if each.name == name]

    def text(self, *names: str) -> str:
        """Returns the value of the first of these properties that the component has, on one line."""
        return next((" ".join(each.text.split()) for each in self.all(*names)), "")


def components(source: Source, names: Collection[str]) -> Iterator[Component]:
    """Yields the components with these names, without those inside them, such as an event's alarms."""
    current: Component | None = None
    inner = ""
    for each in _properties(_decoded(source.read())):
        value = each.value.strip().upper() if each.name in ("BEGIN", "END") else ""
        if value in names:
            if current:
                yield current
            current, inner = Component(value, each.line) if each.name == "BEGIN" else None, ""
        elif each.name == "BEGIN":
            inner = inner or value
        elif each.name == "END":
            inner = "" if value == inner else inner
        elif current and not inner and each.value.strip("; "):
            current.properties.append(each)
    if current:
        yield current


def _decoded(data: bytes) -> str:
    """Lines are folded by their bytes, so a fold may have to be moved out of the middle of a letter."""
    return decode_text(data if is_wide(data) else _FOLD_IN_LETTER.sub(rb"\1\3\2", data))


def _properties(text: str) -> Iterator[Property]:
    for number, line in _unfolded(text):
        if found := _CONTENT_LINE.match(line):
            name, written, value = found.groups()
            parameters = {key.upper(): text.strip('"') for key, text in _PARAMETER.findall(written)}
            if _QUOTED_PRINTABLE.match(written):
                content = quopri.decodestring(value.encode(errors="replace"))
                value = decode_part(content, parameters.get("CHARSET", "utf-8"))
            yield Property(name.upper(), parameters, value, number)


def _unfolded(text: str) -> Iterator[tuple[int, str]]:
    start, pieces, is_quoted_printable = 0, [""], False
    for number, line in enumerate(text.split("\n"), 1):
        if is_quoted_printable and pieces[-1].endswith("=") and line.upper() != "END:VCARD":
            pieces[-1:] = pieces[-1][:-1], line
        elif line.startswith((" ", "\t")):
            pieces.append(line[1:])
        elif _PROPERTY_START.match(line):
            yield start, "".join(pieces)
            start, pieces, is_quoted_printable = number, [line], bool(_QUOTED_PRINTABLE.match(line))
        elif line:  # its writer did not escape a line break
            pieces.append(f"\\n{line}")
    yield start, "".join(pieces)


def _unescaped(value: str) -> str:
    return _ESCAPE.sub(lambda found: "\n" if found[1] in "nN" else found[1], value).strip()
