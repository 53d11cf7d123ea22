"""Makes a document of a conversation, from whichever app it comes."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import quote

from crawler.formats.builder import DocumentBuilder
from crawler.formats.markup.markdown_html import render
from crawler.formats.text import paragraphs
from crawler.formats.web.html import parse_html
from crawler.model import Document, Kind, shared_link
from crawler.patterns import lazy_pattern

ASSISTANTS = ("ChatGPT", "Claude")  # they write Markdown, and are no people
USER = "You"  # who talks to an assistant

_MAX_PEOPLE_SHOWN = 12
_ADDRESS = lazy_pattern(r"https?://[^\s<>\"]*[^\s<>\".,;:!?)]")


class Turn(NamedTuple):
    """Represents one message. One with no speaker is the app's own notice."""

    speaker: str
    text: str
    time: datetime.datetime | None = None  # local
    files: Sequence[str] = ()  # that were sent with it, as paths relative to the export
    line: int = 0
    anchor: str = ""


def conversation(id: str, title: str, app: str, turns: Iterable[Turn]) -> Document:
    """Returns a conversation, which is dated by its last message. Each day after the first has a heading."""
    builder = DocumentBuilder(title)
    people = Counter[str]()
    days: list[datetime.date] = []
    for turn in turns:
        builder.anchor = turn.anchor
        builder.label = f"{turn.time:%Y-%m-%d %H:%M}" if turn.time else ""
        if not turn.text.strip() and not turn.files:
            continue
        if turn.time and turn.speaker and [turn.time.date()] != days[-1:]:
            if days:
                builder.add(str(turn.time.date()), line=turn.line, level=1)
            days.append(turn.time.date())
        if turn.anchor:
            builder.anchors.append((turn.anchor, len(builder.passages)))
        if app in ASSISTANTS and turn.speaker == app:
            _add_answer(builder, turn)
        else:
            _add_message(builder, turn)
        if turn.speaker and app not in ASSISTANTS:
            people[turn.speaker] += 1
    builder.links += [shared_link("person", name, "from") for name in people]
    shown = ", ".join(name for name, _ in people.most_common(_MAX_PEOPLE_SHOWN))
    builder.date = max(days, default=None)
    fields = {"App": app, "People": shown, "Began": str(min(days)) if len(days) > 1 else ""}
    return builder.finish(id, title_from_heading=False)._replace(
        type="conversation", fields=[field for field in fields.items() if field[1]]
    )


def _add_message(builder: DocumentBuilder, turn: Turn) -> None:
    for target in (*map(quote, turn.files), *_ADDRESS.findall(turn.text)):
        builder.link(target, placed=False)
    text = turn.text.strip() or ", ".join(turn.files)
    if not turn.speaker:
        builder.add(text, Kind.BOILERPLATE, turn.line)
        return
    for passage in paragraphs(f"{turn.speaker}: {text}", line=turn.line):
        builder.add(passage.text, line=passage.line if turn.line else 0)


def _add_answer(builder: DocumentBuilder, turn: Turn) -> None:
    page = parse_html(render(turn.text), "")
    for link in page.links:
        if _ADDRESS.match(link.target):
            builder.link(link.target, link.text, placed=False)
    for position, passage in enumerate(page.passages):
        speaker = f"{turn.speaker}: " if position == 0 and passage.kind is Kind.PROSE else ""
        # An answer's headings would seem to head all the later messages too.
        builder.add(speaker + passage.text, Kind.PROSE if passage.level else passage.kind)
