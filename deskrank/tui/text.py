"""Styled text. It is built from spans and never from markup, so a document's words stay words."""

from textual.content import Content
from textual.style import Style

from deskrank import Composition, Excerpt
from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.tui.keys import action

MUTED = "$foreground 65%"
TITLE = "bold $text-primary"
ACCENT = "$text-accent"
MATCH = "bold $foreground on $warning 35%"


def plain(text: str, style: str = "") -> Content:
    return Content.styled(display.safe(text), style) if style else Content(display.safe(text))


def highlighted(passage: Excerpt) -> Content:
    pieces = (
        Content.styled(text, MATCH) if lit else Content(text) for text, lit in display.segments(passage)
    )
    return Content("").join(pieces)


def button(label: Content, command: str, *arguments: str) -> Content:
    """Runs a command of the search screen when it is clicked."""
    return label.stylize(Style.from_meta({"@click": action(command, *arguments)}))


def key_hint(key: str, label: str, command: str) -> Content:
    return button(Content.assemble(plain(f"{key} " if key else "", f"bold {ACCENT}"), plain(label)), command)


def lines(*parts: Content) -> Content:
    return Content("\n").join(parts)


def fitted(parts: list[Content], width: int, gap: str = "  ") -> Content:
    """As many of the parts as fit on a line."""
    while len(parts) > 1 and Content(gap).join(parts).cell_length > width:
        parts = parts[:-1]
    return Content(gap).join(parts)


def tail(text: str, width: int) -> str:
    """The end of a path says the most."""
    return text if len(text) <= width else "…" + text[len(text) - max(width, 2) + 1 :]


def tree(composition: Composition) -> list[Content]:
    """A line for each member. Its title comes first, since a narrow list cuts the rest off."""
    return [
        Content.assemble(
            plain(row.prefix, MUTED),
            plain(display.title(row.hit), TITLE if row.hit.matched else ""),
            plain(f"  {row.hit.type}" if row.hit.type != "document" else "", MUTED),
            plain(f"  {' '.join(row.hit.matched)}" if row.hit.matched else "", ACCENT),
        )
        for row in tree_rows(composition)
    ]
