"""Results as CSV: a row for each hit, or for each member of a composed page or tree."""

import csv
import io
import re
from collections.abc import Iterator

from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.plain_text import safe
from deskrank.results import Hit, Results

_COLUMNS = (
    *("rank", "score", "title", "type", "date", "matched", "summary", "places"),
    *("id", "path", "url", "offline", "parent", "link", "section", "stale", "folded"),
)
_BOM = "\ufeff"  # without which Excel does not read UTF-8
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def table(results: Results) -> str:
    """Returns the results as CSV. Each field of a record gets a column, after the fixed ones."""
    rows = list(_rows(results))
    columns = list(dict.fromkeys([*_COLUMNS, *(column for row in rows for column in row)]))
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)  # or a spreadsheet may split a cell at a semicolon
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column, "")) for column in columns] for row in rows)
    return _BOM + text.getvalue()


def _rows(results: Results) -> Iterator[dict[str, str]]:
    for rank, answer in enumerate(results.hits, 1):
        standing = {"rank": str(rank), "score": f"{answer.score:.6g}"}
        if isinstance(answer, Hit):
            yield standing | _row(answer)
            continue
        tree = tree_rows(answer)
        for member in tree:
            parent = "" if member.parent is None else tree[member.parent].hit.id
            yield standing | _row(member.hit) | {"parent": parent, "link": member.label}


def _row(hit: Hit) -> dict[str, str]:
    row = {
        "title": hit.title,
        "type": hit.type,
        "date": hit.date or "",
        "matched": " ".join(hit.matched),
        "summary": "\n".join(excerpt.text for excerpt in hit.summary),
        "places": "\n".join(map(display.place, hit.summary)).rstrip(),
        "id": hit.id,
        "path": hit.path or "",
        "url": display.url(hit) or "",
        "offline": "yes" if hit.offline else "",
        "section": hit.section.heading if hit.section else "",
        "stale": "yes" if hit.stale else "",
        "folded": "\n".join([*hit.copies, *hit.thread]),
    }
    if any(excerpt.note for excerpt in hit.summary):
        row["my notes"] = "\n".join(excerpt.note for excerpt in hit.summary).rstrip()
    for name, value in hit.fields:
        column = f"field {name}" if name.lower() in _COLUMNS else name
        row[column] = f"{row[column]}; {value}" if column in row else value
    return row


def _cell(value: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    text = safe(value, multiline=True)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
