"""The modes of a search, the rankers that each offers, and the methods of feedback."""

PUBLISHED = ("objectrank", "objectrank2", "relhits")
_LIST_RANKERS = ("default", "words", "text", *PUBLISHED)
RANKERS = {
    "pages": _LIST_RANKERS,
    "sections": ("default", "words"),
    "objects": _LIST_RANKERS,
    "composed": ("default", "words", "thesis"),
    "trees": ("default", "blinks", "bidirectional", "ci-rank"),
}
FEEDBACK = ("default", "thesis", "content", "structure")  # the thesis's is content and structure together
