"""Fits the weights of chains on every second question, and measures composed pages on the others."""

import html
import json
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import platformdirs
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from deskrank.arrays import BoolArray, FloatArray
from deskrank.present.composed.chains import WEIGHTS, Chains, Features
from deskrank.present.composed.sides import sides_of
from deskrank.rank.retrieve import DEPTH
from deskrank.search.search import Search
from evaluation.datasets import DataFolder, Dataset, Query, household, plain, written
from evaluation.judge import Judge

_ONE_PAGE_SETS = "python questions", "postgresql questions", "aws"
_PADDING_COST = 2  # A needless page is this much worse than a missing one.
_PRIOR = 0.02
_SINGLES, _FIRST_MEMBERS = 10, 5


class Choice(NamedTuple):
    """The answers to one question. A row has a single page's score, and then a chain's features."""

    rows: FloatArray
    is_right: BoolArray
    cost: float


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.option("--cache", type=Path, default=platformdirs.user_cache_path("deskrank-evaluation"))
def main(data: Path, cache: Path) -> None:
    cache, choices = cache.resolve(), []
    one_page = [one for one in DataFolder(data.resolve(), cache).datasets() if one.name in _ONE_PAGE_SETS]
    for dataset in [*_hotpot(data, cache), household(cache), *one_page]:
        figures = []
        for number, (query, search) in enumerate(
            Judge(cache).searches(dataset, mode="composed", k=_FIRST_MEMBERS, summary_chars=0)
        ):
            if number % 2:
                figures.append(_figure(dataset, query, search))
            elif choice := _choice(query, search, needs_all=dataset.source == "hotpot"):
                choices.append(choice)
        measure = dataset.measure if dataset.source == "hotpot" else "padded"
        click.echo(f"{dataset.name:<30}{measure:<10}{np.mean(figures):.3f}")
    click.echo(f"Those are by {WEIGHTS}.\nThe fit gives {_fit(choices)}.")


def _hotpot(data: Path, cache: Path) -> Iterator[Dataset]:
    """Pools the pages of all questions, once as titled web pages and once as plain text with no titles."""
    questions = list(map(json.loads, (data / "hotpotqa/questions.jsonl").read_text("utf-8").splitlines()))
    texts = {title: "".join(sentences) for one in questions for title, sentences in one["context"]}
    pages = {
        title: f"<meta charset=utf-8><title>{title}</title><h1>{title}</h1><p>{html.escape(text)}"
        for title, text in texts.items()
    }
    as_written = partial(re.sub, '"', "")
    for kind, measure, contents, as_asked in (
        ("html", "both", pages, plain),
        ("txt", "recall", texts, as_written),
    ):
        names = {title: f"p{number}.{kind}" for number, title in enumerate(sorted(texts))}
        folder = written(cache / f"hotpot-{kind}", {names[title]: contents[title] for title in texts})
        queries = [
            Query(
                as_asked(one["question"]),
                frozenset(f"/{names[title]}" for title, _ in one["supporting_facts"]),
            )
            for one in questions
        ]
        yield Dataset(f"hotpot {kind}", "hotpot", measure, (folder,), queries)


def _figure(dataset: Dataset, query: Query, search: Search) -> float:
    answers = [[member.id for member in getattr(page, "members", ())] for page in search.results().hits]
    first = answers[0] if answers else []
    if dataset.measure == "recall":
        ids = list(dict.fromkeys(id for answer in answers for id in answer))[:_FIRST_MEMBERS]
        return sum(map(query.is_relevant, ids)) / len(query.relevant)
    return (
        sum(map(query.is_relevant, first)) == len(first) == 2 if dataset.measure == "both" else len(first) > 1
    )


def _choice(query: Query, search: Search, *, needs_all: bool) -> Choice | None:
    """Lists a question's answers, unless the weights cannot matter to it."""
    context = search.context
    hits = search.rank(context, DEPTH)
    if not context.query.is_question or sides_of(context, hits):
        return None
    chains = Chains(context, hits)
    singles, longer = chains.singles(hits.nodes)[:_SINGLES], chains.best()
    rows = [[one.score, *[0] * len(WEIGHTS)] for one in singles] + [
        [0, *chains.features(one)] for one in longer
    ]
    is_right = [
        len(one.members) == (len(query.relevant) if needs_all else 1)
        and all(query.is_relevant(page.id) for page in context.snapshot.objects(list(one.members)))
        for one in [*singles, *longer]
    ]
    cost = 1 if needs_all else _PADDING_COST
    return Choice(np.array(rows, float), np.array(is_right), cost) if any(is_right) else None


def _fit(choices: list[Choice]) -> Features:
    """Minimises a listwise softmax loss (Cao et al. 2007), and scales a single page's weight to 1."""

    def loss(weights: FloatArray) -> tuple[float, FloatArray]:
        total, gradient = _PRIOR * weights @ weights / 2, _PRIOR * weights
        for rows, is_right, cost in choices:
            scores = rows @ weights
            total += cost * (logsumexp(scores) - logsumexp(scores[is_right]))
            gradient += cost * (softmax(scores) @ rows - softmax(scores[is_right]) @ rows[is_right])
        return float(total), gradient

    weights = minimize(loss, np.zeros(1 + len(WEIGHTS)), jac=True, method="L-BFGS-B").x
    return Features(*(weights[1:] / weights[0]).round(2).tolist())


if __name__ == "__main__":
    main()
