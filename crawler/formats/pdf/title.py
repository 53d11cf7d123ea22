"""Chooses what a reader would call a PDF's title."""

from crawler.formats.builder import is_real_title
from crawler.formats.pdf.headings import HEADING_SCALE
from crawler.formats.pdf.paragraphs import Paragraph
from crawler.model import Kind
from crawler.patterns import lazy_pattern

_TITLE_PAGES = 3
_WORD = lazy_pattern(r"[^\W_]{2,}")
_NOT_THE_TITLE = lazy_pattern(
    r"(?i)[\W\d]*(?:(?:table of )?contents|abstract|introduction|preface|summary|overview|draft|confidential"
    r"|preprint|copy|sample|(?:research |original |review )?(?:article|paper)|open access"
    r"|(?:chapter|part|section|page|volume) \w+|arxiv:.*|doi:.*|www\..*|\S+@\S+|dear .*)[\W\d]*"
)


def title_of(stated: str, pages: list[list[Paragraph]], body_size: float) -> str:
    """Returns the stated title if the first pages bear it out, or else the one that they print.

    Properties often keep the title of the template or the older document that a file began as.
    """
    opening = [page for page in pages[:_TITLE_PAGES] if page]
    printed = _largest_heading(opening[0], body_size) if opening else ""
    if not is_real_title(stated):
        return printed
    words = set(_WORD.findall(stated.casefold()))
    on_pages = " ".join(paragraph.text for page in opening for paragraph in page).casefold()
    is_borne_out = 2 * sum(word in on_pages for word in words) > len(words)
    # One large word may be a logo, and loses to a stated title of several.
    is_logo = " " not in printed and " " in stated.strip()
    return stated if is_borne_out or is_logo or not printed else printed


def _largest_heading(page: list[Paragraph], body_size: float) -> str:
    candidates = [
        (text, lines[0])
        for text, lines in page
        if lines[0].kind is Kind.HEADING
        and (lines[0].size > HEADING_SCALE * body_size or lines is page[0].lines)
        and sum(map(str.isalpha, text)) > 1
        and is_real_title(text)
        and not _NOT_THE_TITLE.fullmatch(text)
    ]
    return max(candidates, key=lambda candidate: round(candidate[1].size))[0] if candidates else ""
