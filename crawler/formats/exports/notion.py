"""Reads a page that Notion has exported as Markdown or HTML, with the properties below its title."""

from collections.abc import Iterator

from crawler.dates import parse_date
from crawler.decode import decode_text
from crawler.formats.markup.markdown import parse_markdown
from crawler.formats.web.html import parse_html
from crawler.model import Document, shared_link
from crawler.patterns import lazy_pattern
from crawler.source import Source

_PROPERTY_LINES = lazy_pattern(r"\s*# .*\n\s*\n((?:[^\n:]{1,50}: .*(?:\n|\Z))+)(?:\s*\n|\Z)")
_DATES = ("date", "created", "created time", "date created", "created at", "last edited time", "updated")
_TAGS = ("tags", "tag", "labels", "category")
_AUTHORS = ("author", "created by")


def read(source: Source) -> Iterator[Document]:
    text = decode_text(source.read())
    if source.name.lower().endswith(".md"):
        page = parse_markdown(text, source.id)
        lines = found[1].splitlines() if (found := _PROPERTY_LINES.match(text.replace("\xa0", " "))) else []
        fields = [(name, value.strip()) for name, _, value in (line.partition(": ") for line in lines)]
    else:
        page, fields = parse_html(text, source.id), list(_table_of_properties(text))
    values = {name.lower(): value for name, value in fields}

    def listed(names: tuple[str, ...]) -> list[str]:
        return [item.strip() for name in names for item in values.get(name, "").split(",") if item.strip()]

    links = [shared_link("tag", tag.lower()) for tag in listed(_TAGS)]
    links += [shared_link("author", name) for name in listed(_AUTHORS)]
    date = next(filter(None, (parse_date(values.get(name, "")) for name in _DATES)), page.date)
    yield page._replace(links=[*page.links, *links], fields=[*page.fields, *fields], date=date)


def _table_of_properties(markup: str) -> Iterator[tuple[str, str]]:
    from bs4 import BeautifulSoup

    for row in BeautifulSoup(markup.partition("</header>")[0], "html.parser").select("tr.property-row"):
        if row.th and row.td:
            yield row.th.get_text(strip=True), row.td.get_text(", ", strip=True).removeprefix("@")
