"""Results as one self-contained HTML file, with no script and nothing to fetch."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files

from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.diagram import diagram
from deskrank.results import Composition, Excerpt, Hit, Results

_PAGE = """<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="deskrank">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>
<p class="kind">{kind}</p>
<h1 dir="auto">{title}</h1>
{notes}
</header>
<main class="{mode}">
{answers}
</main>
<footer>Made by deskrank. Every passage is its source's own words.</footer>
</body>
</html>
"""


def web_page(results: Results) -> str:
    heading, count = display.heading(results), display.counted(len(results.hits), "answer")
    query = display.safe(results.query).strip()
    answers = (_answer(number, answer, results.mode) for number, answer in enumerate(results.hits, 1))
    return _PAGE.format(
        title=escape(query or heading),
        kind=f"{count} · {heading}" if query else count,
        style=files("deskrank.export").joinpath("web_page.css").read_text(encoding="utf-8"),
        notes="\n".join(f'<p class="note">{escape(note)}</p>' for note in display.notes(results)),
        mode=escape(results.mode),
        answers="\n".join(answers),
    )


def _answer(number: int, answer: Hit | Composition, mode: str) -> str:
    hits = display.members(answer)
    if isinstance(answer, Composition) and len(hits) > 1:
        parts = _composition(answer, f"answer-{number}")
    else:
        parts = _hit(hits[0], "h2", [f"score {answer.score:.3g}"] if mode == "rank" else [])
    return "\n".join([f'<article><span class="number">{number}</span>', *parts, "</article>"])


def _composition(composition: Composition, name: str) -> Iterator[str]:
    rows = tree_rows(composition)
    anchors = [f"{name}-{number}" for number in range(1, len(rows) + 1)]
    named = [row.hit for row in rows if row.hit.matched]
    titles = (escape(display.title(hit)) for hit in (named if len(named) > 1 else composition.members))
    yield f'<h2 dir="auto">{"<i> + </i>".join(titles)}</h2>'
    yield f"<figure>{diagram(rows, anchors)}</figure>"
    for row, anchor in zip(rows, anchors, strict=True):
        yield f'<section id="{anchor}">'
        if row.parent is not None:
            above = display.clipped(display.title(rows[row.parent].hit), 60)
            yield f'<p class="via"><bdi>{escape(above)}</bdi> <b>{escape(row.label)}</b> this</p>'
        yield from _hit(row.hit, "h3", with_neighbours=False)
        yield "</section>"


def _hit(hit: Hit, tag: str, remarks: Iterable[str] = (), *, with_neighbours: bool = True) -> Iterator[str]:
    badges = "".join(
        f'<span class="badge{" offline" if remark == "offline" else ""}">{escape(remark)}</span>'
        for remark in (*display.remarks(hit), *remarks)
    )
    yield f'<{tag} dir="auto">{_link(display.title(hit), display.url(hit))}</{tag}>'
    yield f'<p class="source">{badges}{escape(display.short_path(hit.id))}</p>'
    if card := display.card(hit, with_neighbours=with_neighbours):
        yield "<dl>"
        for label, value in card:
            yield f'<dt>{escape(label)}</dt><dd dir="auto">{_marked(display.card_segments(hit, value))}</dd>'
        yield "</dl>"
    for heading, excerpt in display.sections(hit):
        if heading:
            yield f'<h4 dir="auto">{escape(heading)}</h4>'
        yield _passage(hit, excerpt)


def _passage(hit: Hit, excerpt: Excerpt) -> str:
    tag = {"code": "pre", "heading": "h4"}.get(excerpt.kind, "p")
    source = _link(display.place(excerpt) or "source", display.url(hit, excerpt))
    text = _marked(display.segments(excerpt))
    return f'<blockquote><{tag} dir="auto">{text}</{tag}><cite>{source}</cite></blockquote>'


def _marked(segments: Iterable[tuple[str, bool]]) -> str:
    return "".join(f"<mark>{escape(text)}</mark>" if marked else escape(text) for text, marked in segments)


def _link(text: str, url: str | None) -> str:
    return f'<a href="{escape(url)}">{escape(text)}</a>' if url else escape(text)
