import random
from itertools import pairwise

import pytest

from crawler.sentences import pieces, sentences


@pytest.mark.parametrize(
    "parts",
    [
        ["Dr. Byron came, e.g. by train. ", "Why? ", "See fig. 3."],
        ['He said "go." ', "Version 3.11 is out."],
        ["A line that is\nwrapped 😀 stays whole.\n\n", "Café next."],
        ["Ask\xa0J. Byron or\u2009A. B. Smith. ", "They know."],
        ["明天去。", "好吗？", "好"],
        ["Buy\n", "- figs\n", "2. Plums"],
    ],
)
def test_sentences_end_where_a_reader_would_end_them(parts):
    text = "".join(parts)
    assert [text[start:end] for start, end in sentences(text, 200)] == parts


@pytest.mark.parametrize("cut", [sentences, pieces])
def test_the_spans_cover_any_text_and_keep_to_the_limit(cut):
    rng = random.Random(1)
    for _ in range(500):
        text, longest = "".join(rng.choices([*"aB1 .;!\n。-é\xa0\u2028", "word"], k=60)), rng.randint(1, 40)
        spans = list(cut(text, longest))
        assert "".join(text[start:end] for start, end in spans) == text
        assert all(0 < end - start <= longest for start, end in spans)


def test_data_without_spaces_is_not_cut_inside_a_word():
    text = '{"name":"pelican","size":1234},' * 50
    assert not any(text[end - 1 : end + 1].isalnum() for (_, end), _ in pairwise(pieces(text, 97)))
