"""The terms by which a whole query can name an object, or something in it."""

from collections import Counter

from crawler.definitions import defined_name
from crawler.model import CELL_BREAK, Kind
from deskrank.index.engines.terms import LONGEST_NAME, Named, name_of, name_term, plain_title

NAMING_KINDS: dict[int, Named] = {Kind.HEADING: Named.HEADING, Kind.TERM: Named.TERM, Kind.ROW: Named.ROW}


def naming_part(kind: int, text: str) -> str:
    """Returns a heading whole, the name in a signature, or a table row's first cell if that is short."""
    if kind == Kind.HEADING:
        return text
    if kind == Kind.TERM and (name := defined_name(text)):
        return name
    name = text.partition(CELL_BREAK)[0].partition("(")[0].rstrip()
    return name if len(name) <= LONGEST_NAME else ""


def of_titles(titles: list[str]) -> set[str]:
    return _terms([(Named.TITLE, plain_title(title)) for title in titles])


def of_heading(kind: int, text: str) -> set[str]:
    """Takes the `naming_part` of a passage of this kind."""
    way, last = NAMING_KINDS[kind], text.rpartition(" ")[2]
    if kind == Kind.HEADING:
        return _terms([(way, plain_title(text))])
    if "." in last:  # "queue.Empty" also defines Empty, though less surely
        return _terms([(way, last), (Named.ROW, last.rpartition(".")[2])])
    # And "exception Empty" does so for certain.
    return _terms([(way, text), (way, last)] if kind == Kind.TERM and last != text else [(way, text)])


def of_links(anchors: list[str]) -> set[str]:
    if not anchors:
        return set()
    counts, once, often = Counter(anchors), Named.LINK, Named.LINKS
    return _terms([(once, text) for text in counts] + [(often, text) for text in counts if counts[text] > 1])


def _terms(names: list[tuple[Named, str]]) -> set[str]:
    return {name_term(way, name_of(text)) for way, text in names if len(text) <= LONGEST_NAME}
