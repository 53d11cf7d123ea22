"""`make evaluate` and `make fit`."""

import sys
import tomllib
from pathlib import Path

import click
import platformdirs

from deskrank.paths import CONFIG
from deskrank.profiles import shipped_weights
from deskrank.rank.dense import Similarities
from deskrank.rank.section_features import SECTION_FEATURES
from evaluation.datasets import DataFolder, Dataset, by_meaning, household
from evaluation.fit import Weights, fit, measure
from evaluation.judge import Judge

EXPECTED = Path(__file__).with_name("expected.toml")
TOLERANCE = 0.015

_WEIGHTS = CONFIG / "weights.toml"
_STAGES = ("place", "object", "feedback", "place by meaning", "object by meaning")  # each builds on the last
_FEATURES_OF_STAGE = {  # Any other feature is fitted in the stage "object".
    "place": tuple(SECTION_FEATURES),
    "feedback": ("added_words", "linked_to_marked"),
    "place by meaning": tuple(Similarities().section_values()),
    "object by meaning": ("meaning", "max_sim"),
}


@click.group()
@click.option("--data", type=click.Path(exists=True, path_type=Path), help="The folder of labelled sets.")
@click.option("--cache", type=Path, default=platformdirs.user_cache_path("deskrank-evaluation"))
@click.option("--only", multiple=True, help="Take only the sets whose names contain this.")
@click.option("--words", is_flag=True, help="Leave out the slow sets that are asked by meaning.")
@click.pass_context
def main(context: click.Context, data: Path | None, cache: Path, only: tuple[str, ...], words: bool) -> None:
    cache = cache.resolve()
    datasets = [household(cache), *(DataFolder(data.resolve(), cache).datasets() if data else ())]
    datasets += () if words else by_meaning(list(datasets))
    context.obj = cache, [one for one in datasets if not only or any(part in one.name for part in only)]


@main.command()
@click.option("--without", multiple=True, type=click.Choice(list(shipped_weights())), metavar="FEATURE")
@click.option("--save", is_flag=True, help="Keep these figures as the expected ones.")
@click.pass_obj
def evaluate(chosen: tuple[Path, list[Dataset]], without: tuple[str, ...], save: bool) -> None:
    """Scores each set beside its expected figure, and fails if any falls short."""
    cache, datasets = chosen
    judge, expected = Judge(cache, dict.fromkeys(without, 0.0)), tomllib.loads(EXPECTED.read_text("utf-8"))
    figures = {}
    for dataset in datasets:
        figures[dataset.name] = measure(dataset, list(judge.judge(dataset)))
        _print(dataset, figures[dataset.name], "expected", expected.get(dataset.name))
    if save:
        lines = (f'"{name}" = {figure:.3f}\n' for name, figure in (expected | figures).items())
        EXPECTED.write_text("".join(["# `make evaluate SAVE=1` writes this file.\n", *lines]), "utf-8")
    elif any(figure < expected.get(name, 0) - TOLERANCE for name, figure in figures.items()):
        sys.exit(1)


@main.command("fit")
@click.option("--stage", "stages", multiple=True, type=click.Choice(_STAGES), default=_STAGES)
@click.pass_obj
def fit_all(chosen: tuple[Path, list[Dataset]], stages: tuple[str, ...]) -> None:
    """Fits each stage's weights in turn, while all others are held fixed."""
    cache, datasets = chosen
    if len({one.source for one in datasets}) < 2:
        raise click.UsageError("A fit needs labels from several sources. Give a folder of them in DATA.")
    fitted = list(tomllib.loads(_WEIGHTS.read_text("utf-8"))["fitted"])
    for stage in stages:
        own = [one for one in datasets if _stage_for(one) == stage]
        free = [name for name in fitted if _stage_of(name) == stage]
        results = [(one, list(Judge(cache, with_values=True).judge(one))) for one in own]
        if not results:
            continue
        weights, sources = fit(results, shipped_weights(), free), {one.source for one in own}
        left_out = {
            source: fit([each for each in results if each[0].source != source], weights, free)
            for source in sources
            if len(sources) > 1
        }
        for one, judged in results:
            unseen = measure(one, judged, left_out[one.source]) if left_out else None
            _print(one, measure(one, judged, weights), "when left out", unseen)
        _save({name: weights[name] for name in fitted})


def _stage_of(feature: str) -> str:
    return next((stage for stage, features in _FEATURES_OF_STAGE.items() if feature in features), "object")


def _stage_for(dataset: Dataset) -> str:
    stage = dataset.measure if dataset.measure in _STAGES else "object"
    return f"{stage} by meaning" if dataset.by_meaning else stage


def _save(weights: Weights) -> None:
    head, mark, _ = _WEIGHTS.read_text("utf-8").partition("[fitted]\n")
    lines = (f"{name} = {list(pair)}\n" for name, pair in weights.items())
    _WEIGHTS.write_text("".join([head, mark, *lines]), "utf-8")
    shipped_weights.cache_clear()


def _print(dataset: Dataset, figure: float, other_name: str, other: float | None) -> None:
    beside = f"  {other_name} {other:.3f}" if other is not None else ""
    click.echo(f"{dataset.name:<34}{dataset.measure:<10}{figure:.3f}{beside}")


if __name__ == "__main__":
    main()
