import pytest

from crawler.model import Kind
from tests.crawler.formats.samples import document, placed

HTML = "Content-Type: text/html\n"
OUTLOOK_HEADERS = "From: Ada\nSent: Monday\nTo: Jean\n"


def by_kind(body, headers="Subject: Re: Tides\n"):
    found = {}
    for passage in document("a.eml", f"{headers}\n{body}").passages:
        found[passage.kind] = " ".join(f"{found.get(passage.kind, '')} {passage.text}".split())
    return found


def test_answers_between_quotes_keep_their_lines():
    found = document("a.eml", "Subject: Re: x\n\nAda wrote:\n> When?\nAt six.\n>> Where?\nHere.\n-- \nJean\n")
    assert placed(found) == [
        (3, Kind.QUOTE, "Ada wrote:\n> When?"),
        (5, Kind.PROSE, "At six."),
        (6, Kind.QUOTE, ">> Where?"),
        (7, Kind.PROSE, "Here."),
        (8, Kind.BOILERPLATE, "-- \nJean"),
    ]


@pytest.mark.parametrize(
    "quote",
    [
        "On Monday, Ada wrote:\n\n> When?",
        "On Mon, 4 Mar 2024 at 10:00, Ada Byron <\nada@example.org> wrote:\n> When?",
        "On Mon, 4 Mar 2024 at 10:00, Ada Byron <ada@example.org>\nwrote:\n> When?",
        "Am 04.03.24 um 10:00 schrieb Ada:\n> Wann?",
        f"-----Original Message-----\n{OUTLOOK_HEADERS}\nWhen?\n\n-- \nAda",
        f"{OUTLOOK_HEADERS}\nWhen?",
        "> Begin forwarded message:\n> When?",
    ],
)
def test_a_quote_includes_the_lines_that_introduce_it(quote):
    assert by_kind(f"At six.\n{quote}") == {Kind.PROSE: "At six.", Kind.QUOTE: " ".join(quote.split())}


@pytest.mark.parametrize(
    "footer",
    [
        "-- \nJean\n\nHarbour master",
        "--   \nJean",
        "Sent from my iPhone",
        "_" * 40 + "\nSailing mailing list\nsail@example.org",
    ],
)
def test_signatures_and_list_footers_are_boilerplate(footer):
    assert by_kind(f"At six.\n\n{footer}") == {
        Kind.PROSE: "At six.",
        Kind.BOILERPLATE: " ".join(footer.split()),
    }


@pytest.mark.parametrize(
    ("subject", "body"),
    [
        ("Fwd: Tides", "See below.\n\nBegin forwarded message:\n\n> High water."),
        ("[sail] FW: Tides", f"See below.\n-----Original Message-----\n{OUTLOOK_HEADERS}\nHigh water."),
        (
            "Tides",
            "See below.\n---------- Forwarded message ---------\nFrom: Ada\nDate: Monday\n\nHigh water.",
        ),
        ("Bug", "Try this:\n>>> 1 / 0\nZeroDivisionError"),
        ("Plan", "Agenda\n------------\nWho runs it\n\nWe need a mailing list."),
        ("Plan", "First\n--\n" + "A point.\n" * 30),
    ],
)
def test_forwarded_text_and_what_only_looks_like_a_quote_are_prose(subject, body):
    assert list(by_kind(body, f"Subject: {subject}\n")) == [Kind.PROSE]


def test_html_blockquotes_are_quotes_unless_forwarded():
    body = (
        "<p>At six.<div>Ada wrote:</div><blockquote>When?<blockquote>Soon</blockquote>Say.</blockquote>Bye."
    )
    assert by_kind(body, HTML) == {Kind.PROSE: "At six. Bye.", Kind.QUOTE: "Ada wrote: When? Soon Say."}
    assert list(by_kind(body, f"Subject: Fwd: x\n{HTML}")) == [Kind.PROSE]


def test_outlook_s_html_quotes_by_repeating_the_headers():
    body = "<p>At six.</p><hr><div><b>From:</b> Ada<br><b>Sent:</b> Monday</div><p>When?</p>"
    assert by_kind(body, HTML) == {Kind.PROSE: "At six.", Kind.QUOTE: "From: Ada Sent: Monday When?"}
