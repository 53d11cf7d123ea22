"""Joins the lines of a PDF into paragraphs, and mends the words that typesetting broke."""

from itertools import pairwise
from typing import NamedTuple

from crawler.formats.pdf.layout import TextRun
from crawler.model import Kind
from crawler.patterns import lazy_pattern

_BROKEN_WORD = lazy_pattern(r"(?<!\w)(\w++)[-‐\xad]\n(\w+)")
_BROKEN_END = lazy_pattern(r"\n(?<=[-‐\xad]\n)\w+")
_WORD = lazy_pattern(r"\w+(?:-\w+)?")
_OPEN_HYPHEN = lazy_pattern(r"[^\W\d][-‐\xad]")
_BULLETS = tuple("•◦▪‣●○■\uf0b7")
_SENTENCE_ENDS = tuple('.!?:。"”')
_UNSPACED = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_BREAK_IN_UNSPACED_SCRIPT = lazy_pattern(f"\n(?<=[{_UNSPACED}]\n)(?=[{_UNSPACED}])")
_SHORT_LINE = 0.5  # of the width of the next: a heading, or the end of a paragraph
_MARGIN_PARAGRAPHS = 3  # footnotes and captions may stand between a word's halves


class Paragraph(NamedTuple):
    text: str
    lines: list[TextRun]


def paragraphs_by_page(pages: list[list[TextRun]]) -> list[list[Paragraph]]:
    broken = [_paragraphs(lines) for lines in pages]
    for page, next_page in pairwise(broken):
        _pull_back_word_end(page, next_page)
    vocabulary = _whole_words(broken)
    return [[Paragraph(_unwrapped(each.text, vocabulary), each.lines) for each in page] for page in broken]


def _whole_words(pages: list[list[Paragraph]]) -> set[str]:
    """Returns the words that no line break cuts, in lower case."""
    chunks: set[str] = set()
    for page in pages:
        chunks.update(_BROKEN_END.sub(" ", " ".join([each.text for each in page])).lower().split())
    return set(_WORD.findall(" ".join([chunk for chunk in chunks if chunk[-1] not in "-‐\xad"])))


def _paragraphs(lines: list[TextRun]) -> list[Paragraph]:
    steps = sorted(a.bottom - b.bottom for a, b in pairwise(lines) if a.bottom - b.bottom > b.size / 2)
    leading = steps[len(steps) // 3] if steps else 0
    groups = [[line] for line in lines[:1]]
    for above, line in pairwise(lines):
        if _continues(above, line, leading):
            groups[-1].append(line)
        else:
            groups.append([line])
    return [Paragraph("\n".join(line.text for line in group), group) for group in groups]


def _continues(above: TextRun, line: TextRun, leading: float) -> bool:
    if above.kind is not Kind.PROSE or line.kind is not Kind.PROSE:
        return False
    ends_sentence = above.text.endswith(_SENTENCE_ENDS)
    is_mid_sentence = not ends_sentence and line.text[0].islower()
    if is_mid_sentence and _OPEN_HYPHEN.fullmatch(above.text[-2:]):
        return True
    size = max(above.size, line.size)
    if line.text.isdecimal() or above.right - above.left < _SHORT_LINE * (line.right - line.left):
        return False
    if line.text.startswith(_BULLETS) or min(above.size, line.size) < 0.87 * size:
        return False
    step = above.bottom - line.bottom
    if step < -size:  # the top of the next column
        return is_mid_sentence
    if step > max(1.2 * min(leading, 2.2 * size), 1.3 * size):
        return False
    is_indented = line.left - above.left > 0.7 * size
    follows_short_line = line.right - above.right > 2 * size
    return not (ends_sentence and (follows_short_line or is_indented))


def _pull_back_word_end(page: list[Paragraph], next_page: list[Paragraph]) -> None:
    """Makes whole, on the page where it starts, a word that a page break cut."""
    last = range(len(page))[-_MARGIN_PARAGRAPHS:]
    cut = next((index for index in last if _OPEN_HYPHEN.fullmatch(page[index].text[-2:])), None)
    first = range(len(next_page))[:_MARGIN_PARAGRAPHS]
    rest = next((index for index in first if next_page[index].text[:1].islower()), None)
    if cut is not None and rest is not None:
        word_end, *others = next_page[rest].text.split(maxsplit=1)
        page[cut] = page[cut]._replace(text=f"{page[cut].text}\n{word_end}")
        next_page[rest] = next_page[rest]._replace(text="".join(others))


def _unwrapped(text: str, vocabulary: set[str]) -> str:
    if not text.isascii():
        text = _BREAK_IN_UNSPACED_SCRIPT.sub("", text)
    if _BROKEN_END.search(text):
        text = _BROKEN_WORD.sub(lambda halves: _rejoined(halves[1], halves[2], vocabulary), text)
    return text.replace("\n", " ")


def _rejoined(start: str, end: str, vocabulary: set[str]) -> str:
    """Joins a word's halves, with their hyphen if the rest of the document shows it to be a compound."""
    first, second = start.lower(), end.lower()
    is_compound = first + second not in vocabulary and (
        f"{first}-{second}" in vocabulary
        or not (start[-1].isalpha() and end[0].isalpha())
        or start[-1].islower() != end[0].islower()
        or (min(len(first), len(second)) > 3 and first in vocabulary and second in vocabulary)
    )
    return f"{start}-{end}" if is_compound else start + end
