"""Styled text. It is built from spans and never from markup, so a document's words stay words."""

from itertools import accumulate

from textual.content import Content
from textual.style import Style

from deskrank import Composition, Excerpt, Hit
from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.plain_text import safe
from deskrank.tui.keys import action

MUTED = "$foreground 65%"
TITLE = "bold $text-primary"
ACCENT = "$text-accent"
MATCH = "bold $foreground on $warning 35%"
VALUE = "bold underline $foreground on $success 35%"


def plain(text: str, style: str = "") -> Content:
    return Content.styled(safe(text), style) if style else Content(safe(text))


def highlighted(passage: Excerpt) -> Content:
    styles = "", MATCH, VALUE
    pieces = (Content.styled(text, styles[mark]) for text, mark in display.segments(passage))
    return Content("").join(pieces)


def note_on(passage: Excerpt) -> list[Content]:
    """Returns a line with the user's note on a passage, or no line."""
    return [plain(f"✎ {passage.note}", f"italic {ACCENT}")] if passage.note else []


def words_matched(passage: Excerpt) -> int:
    """Returns how many different words are highlighted."""
    return len({passage.text[start:end].lower() for start, end in passage.highlights})


def button(label: Content, command: str, *arguments: str) -> Content:
    """Returns a button that runs a command of the search screen when it is clicked."""
    return label.stylize(Style.from_meta({"@click": action(command, *arguments)}))


def key_hint(key: str, label: str, command: str) -> Content:
    return button(Content.assemble(plain(f"{key} " if key else "", f"bold {ACCENT}"), plain(label)), command)


def lines(*parts: Content) -> Content:
    return Content("\n").join(parts)


def fitted(parts: list[Content], width: int, gap: str = "  ") -> Content:
    """Returns as many of the parts as fit on a line."""
    ends = accumulate(part.cell_length + len(gap) for part in parts)
    return Content(gap).join(parts[: max(1, sum(end - len(gap) <= width for end in ends))])


def shared(groups: list[list[Content]], width: int, gap: str = "  ") -> Content:
    """Puts groups on one line. Each has an equal share of it, and passes on what it does not need."""
    line = Content("")
    for number, group in enumerate(groups):
        line += plain("  │  " if number else "", MUTED)
        line += fitted(group, (width - line.cell_length) // (len(groups) - number), gap)
    return line.truncate(max(width, 1), ellipsis=True)


def spread(left: Content, right: list[Content], width: int, gap: str = "  ") -> Content:
    """Puts one part at the left of a line, and as many of the others as fit at its right."""
    shown = fitted(right, width - left.cell_length - 1, gap)
    return left.pad_right(max(1, width - left.cell_length - shown.cell_length)) + shown


def tail(text: str, width: int) -> str:
    """Keeps the end of a path, which says the most."""
    return text if len(text) <= width else "…" + text[len(text) - max(width, 2) + 1 :]


def _words(member: Hit) -> str:
    return f"adds: {', '.join(member.adds)}" if member.adds else " ".join(member.matched)


def tree(composition: Composition) -> list[Content]:
    """Returns a line for each member. Its title comes first, since a narrow list cuts the rest off."""
    return [
        Content.assemble(
            plain(row.prefix, MUTED),
            plain(display.title(row.hit), TITLE if row.hit.matched else ""),
            plain(f"  {row.hit.type}" if row.hit.type != "document" else "", MUTED),
            plain(f"  {_words(row.hit)}".rstrip(), ACCENT),
        )
        for row in tree_rows(composition)
    ]
