"""Which sections are embedded, and as what text.

The text is also the vector's key, so nothing in it may come from the file's name or place.
"""

import re
from collections.abc import Iterator, Sequence

from crawler.model import Document, Kind
from crawler.sections import Section
from deskrank.analysis.languages import STOP_WORDS
from deskrank.index.engines.terms import PROSE_TYPES, plain_title
from deskrank.index.snapshot import Object, Snapshot
from deskrank.index.storage.records import title_of
from deskrank.settings import MeaningSettings

TEXTS_VERSION = 1  # raise it with any change to what `section_texts` gives
MAX_DIGITS = 0.25  # the share of a text above which it is data or a log
MAX_FOREIGN = 0.3  # and the share in another alphabet above which it is in another language
_SECTIONS_AT_ONCE = 1000
_LOG = re.compile(r"\.log(\.[0-9]+)?(\.\w+)?$", re.IGNORECASE)
_DIGITS = re.compile("[0-9]")
_NOT_LATIN = re.compile(r"[^\W\x00-\u036f\u1e00-\u1eff]")


def section_texts(
    snapshot: Snapshot, found: Object, numbers: Sequence[int], settings: MeaningSettings
) -> Iterator[tuple[int, str]]:
    """The number and text of each of an object's given sections, but for those that are left to the words."""
    if not _is_wanted(found, settings):
        return
    kinds = (Kind.PROSE, Kind.CODE, Kind.ROW) if settings.everything else (Kind.PROSE,)
    title = "" if _is_titled_by_file(found) else found.title
    # Languages are told apart by their stop words, so Chinese passes for the default.
    latin_only = bool(settings.languages) and all(map(_is_in_latin_letters, settings.languages))
    for start in range(0, len(numbers), _SECTIONS_AT_ONCE):
        some = numbers[start : start + _SECTIONS_AT_ONCE]
        for number, section in zip(some, snapshot.read_sections(found.node, some), strict=True):
            text = " ".join(" ".join(p.text for p in section.passages if p.kind in kinds).split())
            is_data = not settings.everything and _share(_DIGITS, text) > MAX_DIGITS
            is_foreign = latin_only and _share(_NOT_LATIN, text) > MAX_FOREIGN
            if text and not is_data and not is_foreign:
                yield number, settings.passage_prefix + " ".join([*_context(title, section), text])


def _is_wanted(found: Object, settings: MeaningSettings) -> bool:
    if settings.languages and found.metadata["language"].partition("+")[0] not in settings.languages:
        return False
    return settings.everything or (found.metadata["type"] in PROSE_TYPES and not _LOG.search(found.id))


def _is_titled_by_file(found: Object) -> bool:
    return found.title == title_of(Document(found.id))


def _is_in_latin_letters(language: str) -> bool:
    return language in STOP_WORDS and not _NOT_LATIN.search("".join(STOP_WORDS[language]))


def _context(title: str, section: Section) -> list[str]:
    """The title and the headings, each as a sentence."""
    headings = [heading.rstrip("¶.: ") for heading in section.headings]
    if headings and title.startswith(headings[0]):  # a long heading is stored cut short
        headings[0] = max(headings[0], plain_title(title).rstrip(".: "), key=len)
    elif title:
        headings.insert(0, plain_title(title).rstrip(".: "))
    return [heading if heading.endswith(("?", "!")) else f"{heading}." for heading in headings]


def _share(pattern: re.Pattern[str], text: str) -> float:
    return len(pattern.findall(text)) / (len(text) or 1)
