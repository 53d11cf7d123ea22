"""The lines by which the list shows one answer."""

import os
from dataclasses import replace

from textual.content import Content

from deskrank import Composition, Hit
from deskrank.export import display
from deskrank.export.plain_text import cells, clipped, safe
from deskrank.tui.listing import Answer, Listing
from deskrank.tui.text import (
    ACCENT,
    MUTED,
    TITLE,
    highlighted,
    lines,
    note_on,
    plain,
    spread,
    tail,
    tree,
    words_matched,
)

_SNIPPET_LINES = 2
_LEAST_NAME_CHARS = 12
_NO_BADGES = Content("")


def row(answer: Answer, listing: Listing, width: int, badges: Content = _NO_BADGES) -> Content:
    if isinstance(answer, Composition) and len(answer.members) > 1:
        root, *branches = tree(answer)
        rows = [badges + root, *branches]
        if answer.comparison:
            first, *others = (plain(display.title(side), TITLE) for side in answer.members)
            rows = [badges + plain("Side by side", f"italic {MUTED}"), first, *others]
        elif answer is listing.results.composed:
            rows.insert(0, plain("Best read together", f"italic {MUTED}"))
        return lines(*(row.truncate(width, ellipsis=True) for row in rows))
    hit = display.members(answer)[0]
    about = plain(f"{listing.labels[hit.id]}  ", ACCENT) if hit.id in listing.labels else Content("")
    about += plain(_about(hit, width - len(about)), MUTED)
    rows = [badges + plain(display.title(hit), TITLE), about]
    if hit.matched or hit.by_meaning or (hit.section and hit.section.position and listing.results.subject):
        rows += _section(hit, width)
    said = [
        plain(display.warning(hit), "$text-warning"),
        plain(" · ".join(display.findings(hit)), ACCENT),
    ]
    if findings := Content(" ").join(filter(None, said)):
        room = max(width // 2, width - findings.cell_length - 1)
        rows[0] = spread(rows[0].truncate(room, ellipsis=True), [findings], width)
    rows += _wrapped(
        plain(listing.contexts[hit.id]) if hit.id in listing.contexts else _snippet(hit, width), width
    )
    rows += [note for passage in hit.summary for note in note_on(passage)]
    return lines(*(row.truncate(width, ellipsis=True) for row in rows))


def _about(hit: Hit, width: int) -> str:
    """Returns the fullest label that fits: a document's file name, or another object's remarks."""
    remarks = " · ".join(display.remarks(hit))
    if hit.type != "document" or not hit.path:
        name = f"{remarks} · {os.path.basename(hit.path)}" if hit.path else remarks
        return name if len(name) <= width else remarks
    *folders, name = safe(hit.id).split(os.sep)
    if name == hit.title and folders:  # which the row has said already
        name = folders.pop() + os.sep
    within = os.sep.join([*folders[-1:], name])
    if hit.is_paper and len(name) + len(remarks) + 3 > width:
        return remarks
    shortened = tail(name, max(width - len(remarks) - 3, _LEAST_NAME_CHARS))
    choices = (" · ".join(filter(None, (path, remarks))) for path in (within, shortened))
    return next((choice for choice in choices if len(choice) <= width), tail(name, width))


def _section(hit: Hit, width: int) -> list[Content]:
    """Returns the section's heading and page. Of a long path of headings, the last are kept."""
    if not (section := hit.section):
        return []
    place = display.place(section) if section.page or section.label else ""
    place = place.replace("page ", "p. ").replace("printed ", "")
    heading = section.heading if section.heading != hit.title else ""
    room = width - len(place) - 2 * bool(place)
    while cells(heading) > room and display.PATH_STEP in heading:
        heading = heading.partition(display.PATH_STEP)[2]
    parts = [plain(clipped(heading, max(room, 2)), "italic"), plain(place, MUTED)]
    return [Content("  ").join(filter(None, parts))] if heading or place else []


def _snippet(hit: Hit, width: int) -> Content:
    """Returns the best of the summary from near its value or first match, or else the object's card."""
    matching = [passage for passage in hit.summary if passage.highlights and passage.text != hit.title]
    passages = matching or display.passages(hit)
    valued = [passage for passage in hit.summary if passage.values]
    shown = valued or [passage for passage in passages if passage.kind != "heading"] or passages
    best = max(shown, key=words_matched, default=None)
    if best:
        text = highlighted(replace(best, kind="prose"))
        first, _ = next(iter(best.values + best.highlights), (0, 0))
        if first > width and (start := best.text.rfind(" ", 0, first - width // 2)) > 0:
            text = Content("…") + text[start + 1 :]
    else:
        linked = [other.title for other in hit.neighbours]
        text = plain(" · ".join(linked or (f"{name}: {value}" for name, value in display.card(hit))))
    return text


def _wrapped(text: Content, width: int) -> list[Content]:
    text = text[: 3 * _SNIPPET_LINES * width]
    if "  " in f" {text.plain} ":  # code is indented
        text = Content(" ").join(filter(None, text.split(" ")))
    rows = text.wrap(width) if text else []
    if len(rows) > _SNIPPET_LINES:
        rows[_SNIPPET_LINES - 1] = rows[_SNIPPET_LINES - 1].rstrip().truncate(width - 1) + "…"
    return [row.rstrip() for row in rows[:_SNIPPET_LINES]]
