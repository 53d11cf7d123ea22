"""Gives each slide a heading of its own."""

from collections.abc import Iterator
from contextlib import contextmanager

from crawler.formats.builder import DocumentBuilder
from crawler.model import Kind, Passage


@contextmanager
def titled_slide(builder: DocumentBuilder, number: int) -> Iterator[None]:
    """Takes the passages of one slide, and makes them start with its title.

    One with no title is headed "Slide 4", or else it would stand under the title of an earlier one.
    """
    builder.page = number
    start, first_link = len(builder.passages), len(builder.links)
    yield
    passages = builder.passages
    title = next((at for at in range(start, len(passages)) if passages[at].level == 1), len(passages))
    if title < len(passages):
        passages.insert(start, passages.pop(title))
    elif start < len(passages) and any(passage.level for passage in passages):
        passages.insert(start, Passage(f"Slide {number}", Kind.HEADING, page=number, level=1))
    else:
        return
    for at, link in enumerate(builder.links[first_link:], first_link):
        if start <= link.passage <= title:
            builder.links[at] = link._replace(passage=start if link.passage == title else link.passage + 1)
