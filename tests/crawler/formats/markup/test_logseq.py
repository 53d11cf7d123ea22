from crawler.model import Via
from tests.crawler.formats.samples import document, targets, texts

BLOCK = "65f1c2aa-1b7e-4c55-9d10-3a8f0e6b7c21"
PAGE = f"""title:: Garden/Beds
alias:: Plot, [[The beds]]
tags:: #Home, [[Slow food]]
soil:: clay

- Plant the leeks
  collapsed:: true
  id:: {BLOCK}
  :LOGBOOK:
  CLOCK: [2024-03-05 Tue 10:00:00]
  :END:
\t- in April (({BLOCK}))
"""


def test_logseqs_own_properties_name_the_page_and_are_not_text():
    found = document("a.md", PAGE)
    assert [(passage.line, passage.text) for passage in found.passages] == [
        (4, "soil:: clay"),
        (6, "Plant the leeks"),
        (12, "in April"),
    ]
    assert (found.title, found.aliases) == ("Garden/Beds", ["Plot", "The beds"])
    assert targets(found, Via.SHARED) == ["tag:home", "tag:slow food"]
    assert found.keys == targets(found, Via.KEY) == [f"block:{BLOCK}"]


def test_a_property_in_code_or_in_a_sentence_stays():
    written = "```\ncollapsed:: true\n```\n\nWrite title:: Beds\n\nid:: 7"
    assert texts(document("a.md", written)) == ["collapsed:: true", "Write title:: Beds", "id:: 7"]
