"""Which sections get a vector, and the text that stands for a section."""

import re
from collections.abc import Sequence

from crawler.model import Kind
from crawler.patterns import lazy_pattern
from crawler.sections import ASIDES, TITLES, Section
from deskrank.analysis.languages import STOP_WORDS
from deskrank.index.engines.terms import plain_title
from deskrank.index.snapshot import Object
from deskrank.settings import MeaningSettings

MAX_DIGITS = 0.25  # the share of a text above which it is data or a log
MAX_FOREIGN = 0.3  # and the share in another alphabet above which it is in another language
NOT_LATIN = lazy_pattern(r"[^\W\x00-\u036f\u1e00-\u1eff]")
_LOG = lazy_pattern(r"\.log(\.[0-9]+)?(\.\w+)?$", re.IGNORECASE)


def is_wanted(found: Object, settings: MeaningSettings) -> bool:
    """Tells whether meaning alone may find an object."""
    return knows_language_of(found, settings) and (settings.everything or not _LOG.search(found.id))


def knows_language_of(found: Object, settings: MeaningSettings) -> bool:
    return not settings.languages or found.metadata["language"].partition("+")[0] in settings.languages


def is_latin_only(settings: MeaningSettings) -> bool:
    """Tells whether all the model's languages are written in Latin letters."""
    return bool(settings.languages) and all(
        language in STOP_WORDS and not NOT_LATIN.search("".join(STOP_WORDS[language]))
        for language in settings.languages
    )


def prose_of(sections: Sequence[Section], settings: MeaningSettings) -> list[str]:
    """Returns the text for each section's static vector, which is empty if it is left to the words.

    The vector is stored by content, so nothing in this text may come from the file's name or place.
    """
    kinds = (Kind.PROSE, Kind.CODE, Kind.ROW) if settings.everything else (Kind.PROSE,)
    latin_only = is_latin_only(settings)  # Stop words tell languages apart, so Chinese passes for English.

    def prose(section: Section) -> str:
        text = " ".join(" ".join(p.text for p in section.passages if p.kind in kinds).split())
        is_data = not settings.everything and sum(map(text.count, "0123456789")) > MAX_DIGITS * len(text)
        is_foreign = (
            latin_only and not text.isascii() and len(NOT_LATIN.findall(text)) > MAX_FOREIGN * len(text)
        )
        return " ".join([*section.headings, text]) if text and not is_data and not is_foreign else ""

    return list(map(prose, sections))


def text_to_read(title: str, section: Section) -> str:
    """Returns a section as the model reads it, after its document's title and its headings."""
    texts = (passage.text for passage in section.passages if passage.kind not in (*ASIDES, *TITLES))
    return " ".join(" ".join([*_context(title, section), *texts]).split())


def _context(title: str, section: Section) -> list[str]:
    """Returns the title and the headings, each as a sentence."""
    headings = [heading.rstrip("¶.: ") for heading in section.headings]
    if headings and title.startswith(headings[0]):  # a long heading is stored cut short
        headings[0] = max(headings[0], plain_title(title).rstrip(".: "), key=len)
    elif title:
        headings.insert(0, plain_title(title).rstrip(".: "))
    return [heading if heading.endswith(("?", "!")) else f"{heading}." for heading in headings]
