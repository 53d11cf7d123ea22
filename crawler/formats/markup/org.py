"""Reads Org mode, with the ids of Org-roam and the citations of Org-cite and Org-ref."""

import re
from collections.abc import Iterator
from urllib.parse import quote, unquote

from crawler.decode import decode_text
from crawler.formats.markup.line_markup import LineMarkup, line_breaks
from crawler.model import Document, Via
from crawler.patterns import lazy_pattern
from crawler.source import Source

_HEADLINE = lazy_pattern(r"(\*+) +(.*)")
_HEADLINE_TAGS = lazy_pattern(r":[\w@#%:]+:")
_KEYWORD = lazy_pattern(r"#\+(\w+):\s*(.*)")
_BLOCK = lazy_pattern(r"(?i)#\+(begin|end)_(\w+).*")
_PROPERTY = lazy_pattern(r":([\w+-]+):(?:\s+(.*))?")
_TABLE_RULE = lazy_pattern(r"\|?-{3,}[-+|]*|\|-[-+|]*")
_LINK = lazy_pattern(
    r"\[\[(?P<target>[^][]++)\](?:\[(?P<label>[^][]++)\])?\]"
    r"|\[cite(?:/[\w/-]+)?:(?P<citations>[^][]++)\]"
    r"|\bcite[a-z]{0,6}:(?P<keys>[\w&,:;-]*\w)"
    r"|\b(?P<url>https?://[^\s<>\])]*[\w/])"
)
_EMPHASIS = lazy_pattern(
    r"""(?<![^\s('"{])([*/_=~+])(?=\S)((?>(?:(?!\1).){1,300}))(?<=\S)\1(?![^\s.,;:!?'")}-])"""
)
_CODE_BLOCKS = {"src", "example", "export"}
_SHOWN_KEYWORDS = {"subtitle", "description", "caption", "author", "keywords"}


def read(source: Source) -> Iterator[Document]:
    yield _Org(decode_text(source.read())).parse().finish(source.id)


class _Org(LineMarkup):
    def read_line(self, line: str) -> None:
        text = line.strip()
        if headline := _HEADLINE.fullmatch(line):
            self._headline(headline[2], len(headline[1]))
        elif block := _BLOCK.fullmatch(text):
            self.end_paragraph()
            if block[1].lower() == "begin" and block[2].lower() in _CODE_BLOCKS:
                self.add_code_until(lambda line: line.lstrip().lower().startswith("#+end_"))
        elif keyword := _KEYWORD.fullmatch(text):
            self._keyword(keyword[1].lower(), keyword[2])
        elif entry := _PROPERTY.fullmatch(text):
            self._property(entry[1].lower(), entry[2] or "")
        elif _TABLE_RULE.fullmatch(text):
            self.end_paragraph()
        elif text.startswith("|"):
            self.add_row(text)
        else:
            self.continue_paragraph(text)

    def plain(self, text: str) -> str:
        return _EMPHASIS.sub(r"\2", _LINK.sub(self._shown, text))

    def _headline(self, text: str, level: int) -> None:
        *title, last_word = text.rsplit(maxsplit=1)
        if _HEADLINE_TAGS.fullmatch(last_word):
            self.builder.tags += last_word.split(":")
            text = "".join(title)
        self.add(text, level=level)

    def _keyword(self, name: str, value: str) -> None:
        self.end_paragraph()
        self.add_property(name, value)
        if name in ("filetags", "roam_tags"):
            self.builder.tags += re.split(r"[:\s]+", value)
        elif name == "include" and (path := re.match(r'"([^"]+)"', value)):
            self._link(f"file:{path[1]}", "")
        elif name in _SHOWN_KEYWORDS:
            self.add(value)

    def _property(self, name: str, value: str) -> None:
        self.end_paragraph()
        if name == "id":
            self.builder.keys.append(f"id:{value}")
        elif name != "custom_id":
            self.add(value)

    def _shown(self, found: re.Match[str]) -> str:
        if not found["target"]:
            self._link(f"cite:{found['keys']}" if found["keys"] else found["url"] or "", "")
            for key in re.findall(r"@([^\s;]+)", found["citations"] or ""):
                self.builder.cite(key)
            return found[0]
        label = found["label"] or found["target"].removeprefix("file:")
        self._link(" ".join(found["target"].split()), label)
        return label + line_breaks(found[0], label)

    def _link(self, target: str, label: str) -> None:
        scheme, colon, rest = target.partition(":")
        if scheme == "id":
            self.builder.link(target, label, Via.KEY)
        elif colon and scheme.startswith("cite"):
            for key in re.split("[,;]", rest):
                self.builder.cite(key.lstrip("&"))
        elif scheme == "file" or target.startswith(("./", "../", "/")):
            self.builder.link(quote(unquote(target.removeprefix("file:").partition("::")[0])), label)
        elif rest.startswith("//"):
            self.builder.link(target, label)
