import json

from crawler.model import Via
from tests.crawler.formats.samples import document, targets, texts

CANVAS = json.dumps(
    {
        "nodes": [
            {"type": "file", "file": "garden/Leeks.md", "subpath": "#Sowing", "x": 0, "y": 50},
            {"type": "text", "text": "See **the** [[Shed]]", "color": "4", "x": 0, "y": 0},
            {"type": "link", "url": "https://example.org/", "x": 0, "y": 90},
            {"type": "group", "label": "Spring", "x": 0, "y": -20},
        ],
        "edges": [{"fromSide": "left", "label": "feeds"}],
    }
)
SCENE = json.dumps(
    {
        "elements": [
            {"type": "rectangle", "backgroundColor": "transparent"},
            {"type": "text", "text": "Green\nhouse", "originalText": "Greenhouse"},
            {"type": "text", "text": "Pond", "isDeleted": True},
        ]
    }
)
DRAWING = f"""---
excalidraw-plugin: parsed
---
==⚠  Switch to EXCALIDRAW VIEW in the MORE OPTIONS menu of this document. ⚠== You can decompress it.

# Excalidraw Data
## Text Elements
Greenhouse ^a1b2c3d4

## Element Links
a1b2c3d4: [[Shed]]

%%
## Drawing
```json
{SCENE}
```
%%"""


def test_a_canvas_gives_its_cards_from_the_top_and_links_to_its_notes():
    found = document("a.canvas", CANVAS)
    assert texts(found) == ["Spring", "See the Shed", "Leeks", "feeds"]
    assert targets(found, Via.WIKI) == ["Shed", "garden/Leeks#Sowing"]
    assert targets(found) == ["https://example.org/"]


def test_a_drawing_gives_only_its_labels():
    assert texts(document("a.excalidraw", SCENE)) == ["Greenhouse"]
    note = document("a.excalidraw.md", DRAWING)
    assert [(passage.line, passage.text) for passage in note.passages] == [(8, "Greenhouse"), (11, "Shed")]
    assert (note.title, targets(note, Via.WIKI)) == ("", ["Shed"])
