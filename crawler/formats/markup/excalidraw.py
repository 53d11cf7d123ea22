"""The Markdown in which Obsidian's Excalidraw plugin keeps a drawing."""

import re

_SCENE = re.compile(r"^#+ Drawing\s*^```(?:compressed-)?json(?s:.*?)(?:^```|\Z)", re.MULTILINE)
_SCAFFOLDING = re.compile(
    r"^==⚠.*|^%%$|^#+ (?:Excalidraw Data|Text Elements|Element Links|Embedded [Ff]iles)$"
    r"|^(?:[\w-]{8}|[0-9a-f]{40}): (?=\[\[|\$\$|https?:)",
    re.MULTILINE,
)


def without_scene(text: str) -> str:
    """The drawing's labels, links and notes, each on the line where it was."""
    return _SCAFFOLDING.sub("", _SCENE.sub(lambda scene: "\n" * scene[0].count("\n"), text))
