"""The terms by which a whole query can name an object, or something in it."""

from collections import Counter
from collections.abc import Iterable

from crawler.definitions import defined_name
from crawler.model import CELL_BREAK, Kind
from deskrank.index.engines.terms import LONGEST_NAME, Named, name_of, name_term, plain_title

Names = list[tuple[Named, str]]

_MARKS: dict[int, Named] = {Kind.HEADING: Named.HEADING, Kind.TERM: Named.TERM, Kind.ROW: Named.ROW}


def headings_and_terms(passages: Iterable[tuple[int, str]]) -> Names:
    """Returns the headings, the first cell of each table row, and the name in each signature."""
    headings: Names = []
    for kind, text in passages:
        if (mark := _MARKS.get(kind)) is None:
            continue
        if mark is Named.HEADING:
            headings.append((mark, text))
        elif (mark is Named.TERM and (name := defined_name(text))) or len(
            name := text.partition(CELL_BREAK)[0].partition("(")[0].rstrip()
        ) <= LONGEST_NAME:
            headings.append((mark, name))
    return headings


def of_titles(titles: list[str]) -> set[str]:
    return _terms([(Named.TITLE, plain_title(title)) for title in titles])


def of_headings(headings: Names) -> set[str]:
    names: Names = []
    for mark, text in headings:
        if mark is Named.HEADING:
            names.append((mark, plain_title(text)))
        elif "." not in (last := text.rpartition(" ")[2]):
            names.append((mark, text))
            if mark is Named.TERM:  # "exception Empty" also defines Empty
                names.append((mark, last))
        else:  # and "queue.Empty" does so less surely
            names += (mark, last), (Named.ROW, last.rpartition(".")[2])
    return _terms(names)


def of_links(anchors: list[str]) -> set[str]:
    if not anchors:
        return set()
    counts = Counter(anchors)
    repeated = [(Named.LINKS, text) for text, count in counts.items() if count > 1]
    return _terms([(Named.LINK, text) for text in counts] + repeated)


def _terms(names: Names) -> set[str]:
    return {name_term(mark, name_of(text)) for mark, text in names if len(text) <= LONGEST_NAME}
