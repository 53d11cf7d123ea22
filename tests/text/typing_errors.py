"""Seeded text of the kind that lands in a search box."""

from deskrank.text.query import FIELDS

_PIECES = [
    *"\"“”()+-*~:,./\\#_@&^[]{}?!|'",
    *[" "] * 12,
    *(f"{name}:" for name in FIELDS),
    *[" AND ", " OR ", " NOT ", "apple", "red", "the", "Wine", "a", "2024", "2024-05", "0000", "md", "C++"],
    *[
        "é",
        "e\u0301",
        "\u0301",
        "İ",
        "ß",
        "ﬁ",
        "图书馆",
        "ｶﾞ",
        "🎉",
        "½",
        "\0",
        "\n",
        "\udce9",
        "\u202e",
        "x" * 300,
    ],
]


def random_text(rng):
    return "".join(rng.choices(_PIECES, k=rng.randrange(9)))
