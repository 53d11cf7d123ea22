"""Reads SubRip and WebVTT subtitles.

Cues are joined into sentences, each labelled by the time that it starts.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from crawler.decode import decode_text
from crawler.formats.text import paragraphs
from crawler.model import Document, Passage
from crawler.patterns import lazy_pattern
from crawler.source import Source

MAX_PASSAGE_CHARACTERS = 600  # automatic captions have no full stops
MAX_PAUSE_SECONDS = 10  # inside a sentence

_TIME = r"(?:(\d{1,3}):)?(\d\d?):(\d\d?)(?:[.,:]\d+)?"
_TIMING = lazy_pattern(rf"\s*{_TIME}\s*-+>\s*{_TIME}")
_VOICE = lazy_pattern(r"<v(?:\.[^\s<>]*+)? ([^<>]*)>")
_STYLE = lazy_pattern(
    r"</?(?:[biucv]|font|ruby|rt|lang)(?:[. ][^<>]*)?>|<[\d:.]+>|\{\\[^{}]*\}", re.IGNORECASE
)
_NOT_SPOKEN = lazy_pattern(r"(?:NOTE|STYLE|REGION)(?:\s|$)")
_SENTENCE_END = lazy_pattern(r"(?<!\.\.)[.!?。！？؟।♪\]][\"'”’)]*$")


class _Cue(NamedTuple):
    start: int  # seconds
    end: int
    line: int
    lines: list[str]


def read(source: Source) -> Iterator[Document]:
    text = decode_text(source.read())
    yield Document(source.id, passages=list(_sentences(_cues(text))) or paragraphs(text))


def _cues(text: str) -> list[_Cue]:
    cues: list[_Cue] = []
    lines = [line.strip() for line in text.split("\n")]
    is_spoken = False
    for number, (above, line, below) in enumerate(
        zip(["", *lines], lines, [*lines[1:], ""], strict=False), 1
    ):
        if timing := _TIMING.match(line):
            cues.append(_Cue(_seconds(*timing.groups()[:3]), _seconds(*timing.groups()[3:]), number + 1, []))
            is_spoken = True
        elif not above and _NOT_SPOKEN.match(line):
            is_spoken = False
        elif line and is_spoken:
            names_next_cue = _TIMING.match(below) and (not above or line.isdecimal())
            if not names_next_cue:
                cues[-1].lines.append(html.unescape(_STYLE.sub("", _VOICE.sub(r"\1: ", line))))
    return cues


def _sentences(cues: list[_Cue]) -> Iterator[Passage]:
    text = ""
    first = last = _Cue(0, 0, 0, [])
    for cue in cues:
        is_over = _SENTENCE_END.search(text[-8:]) or cue.start - last.end > MAX_PAUSE_SECONDS
        if text and (is_over or len(text) > MAX_PASSAGE_CHARACTERS):
            yield Passage(text, line=first.line, label=_clock(first.start))
            text = ""
        # Rolling captions show the last line again, above the new one.
        repeats = cue.lines[:1] == last.lines[-1:] and cue.start == last.end
        first = first if text else cue
        text = " ".join(" ".join([text, *cue.lines[1 if repeats else 0 :]]).split())
        last = cue
    if text:
        yield Passage(text, line=first.line, label=_clock(first.start))


def _seconds(hours: str | None, minutes: str, seconds: str) -> int:
    return 3600 * int(hours or 0) + 60 * int(minutes) + int(seconds)


def _clock(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    return f"{hours}:{minutes:02}:{seconds % 60:02}" if hours else f"{minutes}:{seconds % 60:02}"
