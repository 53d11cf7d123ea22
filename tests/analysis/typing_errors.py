"""Seeded text of the kind that lands in a search box."""

from deskrank.query.parser import FIELDS

_PIECES = [
    *"\"“”()+-*~:,./\\#_@&^[]{}?!|'",
    *[" "] * 12,
    *(f"{name}:" for name in FIELDS),
    *[" AND ", " OR ", " NOT ", "apple", "red", "the", "Wine", "a", "2024", "2024-05", "0000", "md", "C++"],
    *"„«»‘’‚「」",
    *["*.pdf", "*ple", "7,45", "1.234,56", "0004817", "555 0143", "٣", "o'r", "wi-fi", "30d", "בית", "كتاب"],
    *[
        "ü",
        "ﷺ",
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


def long_text(rng):
    """A key that stuck, or a page that was pasted."""
    return random_text(rng) + "".join(rng.choices(_PIECES, k=rng.randint(1, 3))) * 2000 + random_text(rng)
