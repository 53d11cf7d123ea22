"""Results as a Markdown report."""

import re
from collections.abc import Iterable, Iterator

from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.citations import citation, reference
from deskrank.export.plain_text import safe, short_path
from deskrank.results import Composition, Excerpt, Hit, Results

# CommonMark's syntax, and what GitHub and Obsidian add: tables, maths, tags, comments and bare addresses.
_SYNTAX = re.compile(r"[\\`*_\[\]<>&#|~$^{]|[%=](?=[%=])|:(?=//)|(?<=www)\.|!$|^[-+=]|(?<=\d)[.)](?=\s|$)")


def markdown(results: Results) -> str:
    return "\n\n".join(filter(None, _blocks(results))) + "\n"


def _blocks(results: Results) -> Iterator[str]:
    yield "# " + ": ".join(filter(None, [display.heading(results), _text(safe(results.query))]))
    notes = display.notes(results)
    yield from map(_text, notes if notes or results.hits else ["No answers."])
    yield "\n".join(
        f"- {_strong(group)}: {_text(', '.join(map(display.title, hits)))}"
        for group, hits in display.leaders(results).items()
    )
    for number, answer in enumerate(display.answers(results), 1):
        hits = display.members(answer)
        yield f"## {number}. {' + '.join(_text(display.title(hit)) for hit in hits)}"
        if isinstance(answer, Composition) and len(hits) > 1:
            yield from _composition(answer)
        else:
            yield from _hit(hits[0], query=None if answer is results.subject else results.query)


def _composition(composition: Composition) -> Iterator[str]:
    rows = tree_rows(composition)
    lines = (f"{row.prefix}{row.label}{' ' if row.label else ''}{display.title(row.hit)}" for row in rows)
    yield _fenced("\n".join(lines))
    for row in rows:
        yield f"### {_text(display.title(row.hit))}"
        yield from _hit(row.hit, with_neighbours=False)


def _hit(hit: Hit, *, with_neighbours: bool = True, query: str | None = None) -> Iterator[str]:
    source = _link(short_path(hit.id), display.url(hit))
    remarks = filter(None, [*display.remarks(hit), *display.findings(hit), display.warning(hit)])
    yield " · ".join([*map(_text, remarks), source])
    cited = f"{citation(hit)} {reference(hit)}".strip() or None
    if cited:
        yield _text(safe(reference(hit)))
    else:
        yield "\n".join(
            f"- {_strong(label)}: {_marked(display.card_segments(hit, value))}"
            for label, value in display.card(hit, with_neighbours=with_neighbours, query=query)
        )
    for heading, excerpt in display.sections(hit, cited):
        yield heading and _strong(heading)
        yield _quotation(hit, excerpt)
        yield excerpt.note and f"{_strong('Note')}: {_text(safe(excerpt.note))}"


def _quotation(hit: Hit, excerpt: Excerpt) -> str:
    source = _link(display.source(hit, excerpt), display.url(hit, excerpt))
    if excerpt.kind == "code":
        text = f"{_fenced(safe(excerpt.text, multiline=True))}\n({source})"
    else:
        text = f"{_marked(display.segments(excerpt)).strip()} ({source})"
    if display.is_nested(hit):
        indent = "  " * excerpt.depth
        return f"{indent}- " + text.replace("\n", f"\n{indent}  ")
    return "\n".join(f"> {line}" for line in text.split("\n"))


def _marked(segments: Iterable[display.Segment]) -> str:
    styles = _text, _strong, lambda text: f"<mark>{_strong(text)}</mark>"
    return "".join(styles[mark](text) for text, mark in segments)


def _strong(text: str) -> str:
    """Makes the text bold. Asterisks beside punctuation may not count as emphasis."""
    is_word = text[:1].isalnum() and text[-1:].isalnum()
    return f"**{_text(text)}**" if is_word else f"<strong>{_text(text)}</strong>"


def _link(text: str, url: str | None) -> str:
    return f"[{_text(text)}]({url})" if url else _text(text)


def _fenced(code: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return f"{fence}\n{code}\n{fence}"


def _text(text: str) -> str:
    return _SYNTAX.sub(r"\\\g<0>", text)
