"""The modes of a search, and the rankers that each offers."""

_LIST_RANKERS = ("default", "words", "text", "objectrank", "objectrank2", "relhits")
RANKERS = {
    "pages": _LIST_RANKERS,
    "sections": ("default", "words"),
    "objects": _LIST_RANKERS,
    "composed": ("default", "thesis"),
    "trees": ("default", "blinks", "bidirectional", "ci-rank"),
}
