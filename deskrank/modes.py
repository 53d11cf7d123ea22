"""The modes of a search, and the rankers that each offers."""

_LIST_RANKERS = ("default", "text", "objectrank", "objectrank2", "relhits")
RANKERS = {
    "pages": _LIST_RANKERS,
    "objects": _LIST_RANKERS,
    "composed": ("default", "thesis"),
    "trees": ("default", "blinks", "bidirectional", "ci-rank"),
}
