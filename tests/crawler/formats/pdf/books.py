"""Builds PDFs with outlines, labels and several fonts."""

from tests.crawler.formats.samples import drawn

HEBREW = "אבגדהו"  # drawn by the letters A to F of the font /H
_HEBREW_MAP = "1 begincodespacerange<00><FF>endcodespacerange 1 beginbfrange<41><46><05D0>endbfrange"
_FONTS = (
    "/F<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>/B<</Type/Font/Subtype/Type1/BaseFont/Times-Bold>>"
    "/H<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding/ToUnicode 3 0 R>>"
)
_PROSE = (
    "The river runs down from the hills, and turns the wheels of the",
    "mills that stand along its banks.",
)


def stream(content):
    return f"<</Length {len(content)}>>\nstream\n{content}\nendstream"


def prose(top):
    return drawn(*_PROSE, top=top)


def bold(*lines, **place):
    return drawn(*lines, **place).replace("/F ", "/B ")


def place(page, top):
    return f"[{8 + 2 * page} 0 R/XYZ 72 {top} 0]"


def book(*pages, outline=(), title="", catalog="", page="", objects=()):
    """`outline` has each bookmark's title, level, page and height. `objects` are numbered from 90."""
    kids = " ".join(f"{10 + 2 * n} 0 R" for n in range(len(pages)))
    parts = {
        1: f"<</Type/Catalog/Pages 2 0 R/Outlines<</First 200 0 R>>{catalog}>>",
        2: f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        3: stream(f"begincmap {_HEBREW_MAP} endcmap"),
        4: f"<</Title({title})>>",
        **dict(enumerate(objects, 90)),
    }
    for n, operators in enumerate(pages):
        parts[10 + 2 * n] = (
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<</Font<<{_FONTS}>>>>"
            f"/Contents {11 + 2 * n} 0 R{page}>>"
        )
        parts[11 + 2 * n] = stream(operators)
    levels = [level for _, level, _, _ in outline] + [0]
    for n, (text, level, number, top) in enumerate(outline):
        following = next(m for m in range(n + 1, len(levels)) if levels[m] <= level)
        links = f"/First {201 + n} 0 R" if levels[n + 1] > level else ""
        links += f"/Next {200 + following} 0 R" if levels[following] == level else ""
        parts[200 + n] = f"<</Title({text})/Dest{place(number, top)}{links}>>"
    body = "".join(f"{number} 0 obj\n{content}\nendobj\n" for number, content in parts.items())
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R/Info 4 0 R>>\n%%EOF\n".encode("latin-1")


MANUAL = book(
    drawn("Water Mills", size=28, top=600)
    + drawn("Ada Byron", size=16, top=500)
    + drawn("Copyright 2024 Ada Byron. All rights reserved.", top=200),
    drawn("Contents", size=20, top=720)
    + drawn("1 Wheels . . . . . 1", "1.1 Gears . . . . . 2", "Index . . . . . 4"),
    drawn("1 Wheels", size=20, top=700) + prose(660) + drawn("1", top=40),
    drawn("Wheels 2", top=760) + prose(720) + drawn("1.1 Gears", top=680) + prose(666),
    drawn("Wheels 3", top=760) + prose(720) + bold("Upkeep", top=670) + prose(650) + prose(500),
    drawn("Index 4", top=760)
    + drawn("Index", size=20, top=720)
    + drawn("gears, 2", "mills, 1, 3", "wheels, 1-3"),
    outline=[("Wheels", 1, 3, 720), ("Gears", 2, 4, 694), ("Floods", 2, 5, 515)],
    catalog=f"/Dests<</gears{place(4, 694)}>>",
    page=f"/Annots[<</Subtype/Link/Rect[90 657 117 670]/Dest{place(5, 685)}>>]",
)
