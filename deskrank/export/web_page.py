"""Results as one self-contained HTML file, with no script and nothing to fetch."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files

from deskrank.export import display
from deskrank.export.branches import tree_rows
from deskrank.export.citations import citation, reference
from deskrank.export.diagram import tree_diagram
from deskrank.export.plain_text import clipped, counted, safe, short_path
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
{leaders}
</header>
<main class="{mode}">
{answers}
</main>
<footer>Made by deskrank. Every passage is its source's own words.</footer>
</body>
</html>
"""


def web_page(results: Results) -> str:
    """Returns the results as a web page."""
    answers = display.answers(results)
    heading, count = display.heading(results), counted(len(answers), "answer")
    query = safe(results.query).strip()
    articles = []
    for number, answer in enumerate(answers, 1):
        articles.append(f'<article id="answer-{number}"><span class="number">{number}</span>')
        hit, *others = display.members(answer)
        if isinstance(answer, Composition) and others:
            articles += _composition(answer, f"answer-{number}")
        else:
            score = [f"score {answer.score:.3g}"] if results.mode == "rank" else []
            articles += _hit(hit, "h2", score, query=None if hit is results.subject else results.query)
        articles.append("</article>")
    return _PAGE.format(
        title=escape(query or heading),
        kind=f"{count} · {heading}" if query else count,
        style=files("deskrank.export").joinpath("web_page.css").read_text(encoding="utf-8"),
        notes="\n".join(f'<p class="note">{escape(note)}</p>' for note in display.notes(results)),
        leaders="\n".join(
            f'<p class="note"><b>{escape(group)}:</b> {escape(", ".join(map(display.title, hits)))}</p>'
            for group, hits in display.leaders(results).items()
        ),
        mode=escape(results.mode),
        answers="\n".join(articles),
    )


def _composition(composition: Composition, name: str) -> Iterator[str]:
    rows = tree_rows(composition)
    anchors = [f"{name}-{number}" for number in range(1, len(rows) + 1)]
    named = [row.hit for row in rows if row.hit.matched]
    titles = (escape(display.title(hit)) for hit in (named if len(named) > 1 else composition.members))
    yield f'<h2 dir="auto">{"<i> + </i>".join(titles)}</h2>'
    yield f"<figure>{tree_diagram(rows, anchors)}</figure>"
    for row, anchor in zip(rows, anchors, strict=True):
        yield f'<section id="{anchor}">'
        if row.parent is not None:
            above = clipped(display.title(rows[row.parent].hit), 60)
            yield f'<p class="via"><bdi>{escape(above)}</bdi> <b>{escape(row.label)}</b> this</p>'
        yield from _hit(row.hit, "h3", with_neighbours=False)
        yield "</section>"


def _hit(
    hit: Hit, tag: str, remarks: Iterable[str] = (), *, with_neighbours: bool = True, query: str | None = None
) -> Iterator[str]:
    said = (*display.remarks(hit), *display.findings(hit), *remarks)
    badges = "".join(f'<span class="badge">{escape(remark)}</span>' for remark in said)
    if warning := display.warning(hit):
        badges += f'<span class="badge warning">{warning}</span>'
    yield f'<{tag} dir="auto">{_link(display.title(hit), display.url(hit))}</{tag}>'
    yield f'<p class="source">{badges}{escape(short_path(hit.id))}</p>'
    cited = f"{citation(hit)} {reference(hit)}".strip() or None
    if cited:
        yield f'<p class="reference" dir="auto">{escape(safe(reference(hit)))}</p>'
    elif card := display.card(hit, with_neighbours=with_neighbours, query=query):
        yield "<dl>"
        for label, value in card:
            yield f'<dt>{escape(label)}</dt><dd dir="auto">{_marked(display.card_segments(hit, value))}</dd>'
        yield "</dl>"
    for heading, excerpt in display.sections(hit, cited):
        if heading:
            yield f'<h4 dir="auto">{escape(heading)}</h4>'
        yield _passage(hit, excerpt)
        if excerpt.note:
            yield f'<p class="note" dir="auto"><b>Note:</b> {escape(safe(excerpt.note))}</p>'


def _passage(hit: Hit, excerpt: Excerpt) -> str:
    tag = {"code": "pre", "heading": "h4"}.get(excerpt.kind, "p")
    source = _link(display.source(hit, excerpt), display.url(hit, excerpt))
    text = _marked(display.segments(excerpt))
    nesting = f' class="bullet" style="--depth: {excerpt.depth}"' if display.is_nested(hit) else ""
    return f'<blockquote><{tag}{nesting} dir="auto">{text}</{tag}><cite>{source}</cite></blockquote>'


def _marked(segments: Iterable[display.Segment]) -> str:
    forms = "{}", "<mark>{}</mark>", '<mark class="value">{}</mark>'
    return "".join(forms[mark].format(escape(text)) for text, mark in segments)


def _link(text: str, url: str | None) -> str:
    return f'<a href="{escape(url)}">{escape(text)}</a>' if url else escape(text)
