import pytest

from tests.crawler.formats.samples import document, texts

SUBRIP = r"""1
00:00:01,000 --> 00:00:03,000
{\an8}We moored <i>beside</i>
the old

2
00:00:03,100 --> 00:00:05,000
lighthouse.

3
01:02:03,000 --> 01:02:05,000
1984
"""
WEBVTT = """WEBVTT

intro
00:01.000 --> 00:03.000 align:start
<v Ada>Fish<00:02.000><c> &amp; chips</c>

NOTE not said

00:03.000 --> 00:05.000
<v Ada>Fish &amp; chips
for two
"""


@pytest.mark.parametrize(
    "content",
    [
        SUBRIP,
        SUBRIP.replace(",", "."),
        SUBRIP.replace("\n\n", "\n"),
        SUBRIP.replace("\n", " \r\n").encode("utf-16"),
    ],
)
def test_cues_are_joined_into_sentences_that_know_their_time(content):
    assert [(passage.label, passage.text) for passage in document("a.srt", content).passages] == [
        ("0:01", "We moored beside the old lighthouse."),
        ("1:02:03", "1984"),
    ]


def test_only_what_is_said_is_read_and_a_rolling_line_only_once():
    assert texts(document("a.vtt", WEBVTT)) == ["Ada: Fish & chips for two"]


def test_captions_with_no_full_stops_still_have_many_places():
    cues = "".join(f"{n}:00.000 --> {n}:59.000\n{'word ' * 40}{n}\n\n" for n in range(9))
    assert [passage.label for passage in document("a.vtt", cues).passages] == ["0:00", "3:00", "6:00"]


def test_a_transcript_with_no_times_is_plain_text():
    assert texts(document("a.srt", "Just words")) == ["Just words"]
