"""The user's settings file over the shipped defaults. config/settings.toml describes each one."""

import os
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import Stemmer

from deskrank.errors import BadSettings
from deskrank.paths import CONFIG, user_settings_folder


class IndexSettings(NamedTuple):
    language: str
    exclude: list[str]
    ignore_files: list[str]
    hidden: bool
    workers: int


class LimitSettings(NamedTuple):
    file_megabytes: int
    unpacked_megabytes: int
    nesting: int
    inner_files: int
    reader_seconds: float


class PeopleSettings(NamedTuple):
    join: list[str]
    split: list[str]


class SearchSettings(NamedTuple):
    profile: str
    tree_seconds: float


class MeaningSettings(NamedTuple):
    model: str
    file: str
    pooling: str
    query_prefix: str
    passage_prefix: str
    languages: list[str]
    floor: float
    everything: bool
    answer_floor: float


class SummarySettings(NamedTuple):
    method: str
    passage_chars: int
    threshold: float
    a: float
    b: float
    omega: int
    wordnet: str


class Settings(NamedTuple):
    indexing: IndexSettings
    limits: LimitSettings
    people: PeopleSettings
    search: SearchSettings
    meaning: MeaningSettings
    summaries: SummarySettings
    theme: str
    keys: dict[str, str]
    path: Path  # of the user's file, which need not exist


MODELS = ("default", "multilingual")
SUMMARY_METHODS = ("default", "expanding", "enumeration")
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list of texts",
}
_MAY_BE_ZERO = ("index.workers", "meaning.floor", "meaning.answer_floor", "summaries.a", "summaries.b")


def settings_path() -> Path:
    if chosen := os.environ.get("DESKRANK_SETTINGS"):
        return Path(chosen).expanduser()
    return user_settings_folder() / "settings.toml"


def load_settings(path: Path) -> Settings:
    tables = read_toml(CONFIG / "settings.toml")
    for name, table in read_toml(path).items():
        require_known(name, tables, f"{path}: unknown table")
        if not isinstance(table, dict):
            raise BadSettings(f"{path}: {name} must be a table, headed [{name}]")
        for key, value in table.items():
            if name != "keys":
                require_known(key, tables[name], f"{path}: in [{name}], unknown key")
            _check(f"{name}.{key}", value, tables[name].get(key, ""), path)
            tables[name][key] = value
    return Settings(
        IndexSettings(**tables["index"]),
        LimitSettings(**tables["limits"]),
        PeopleSettings(**tables["people"]),
        SearchSettings(**tables["search"]),
        with_model(MeaningSettings(**tables["meaning"]), tables["meaning"]["model"]),
        SummarySettings(**tables["summaries"]),
        tables["ui"]["theme"],
        tables["keys"],
        path,
    )


def with_model(settings: MeaningSettings, name: str) -> MeaningSettings:
    """Returns the settings for a model of `config/models.toml`. Any other name leaves them as they are."""
    return settings._replace(**read_toml(CONFIG / "models.toml")[name]) if name in MODELS[1:] else settings


def read_toml(path: Path) -> dict[str, Any]:
    """A missing file is an empty one."""
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError) as error:
        raise BadSettings(f"{path} cannot be read: {error}") from None


def require_known(name: str, known: Iterable[str], complaint: str) -> None:
    if name not in known:
        raise BadSettings(f"{complaint} {name!r}. Choose from: {', '.join(known)}")


def _check(name: str, value: Any, default: object, path: Path) -> None:
    kind = type(default)
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or (kind is list and not all(isinstance(item, str) for item in value)):
        raise BadSettings(f"{path}: {name} must be {_KINDS[kind]}, not {value!r}")
    if kind in (int, float) and not (0 < value < 1e9 or (value == 0 and name in _MAY_BE_ZERO)):
        raise BadSettings(f"{path}: {name} must be above 0 and below a billion, not {value!r}")
    if name == "summaries.method":
        require_known(value, SUMMARY_METHODS, f"{path}: {name} cannot be")
    elif name == "meaning.pooling":
        require_known(value, ("mean", "cls"), f"{path}: {name} cannot be")
    elif name == "people.join" and (lone := [line for line in value if "=" not in line]):
        raise BadSettings(f'{path}: {name} has {lone[0]!r} alone. Write "NAME = ADDRESS", with two or more')
    elif name == "index.language":
        require_known(value, Stemmer.algorithms(), f"{path}: {name} cannot be")
