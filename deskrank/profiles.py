"""Ranking profiles: the shipped ones, and the user's own."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import tomli_w

from deskrank.errors import BadRequest, BadSettings
from deskrank.graph.rates import Profile, Rate
from deskrank.index_folder import USER_FORMAT, IndexFolder, require_format
from deskrank.paths import CONFIG
from deskrank.results import ProfileInfo
from deskrank.settings import read_toml, require_known

_HIGHEST = {"damping": 0.99, "flow_weight": 1, "global_weight": 4, "specificity_weight": 4}
_HIGHEST_WEIGHT = 100


@cache
def _shipped() -> dict[str, Any]:
    return read_toml(CONFIG / "profiles.toml")


@cache
def shipped_weights() -> dict[str, tuple[float, float]]:
    """Returns each feature's weight for keywords and for a question."""
    tables = read_toml(CONFIG / "weights.toml").values()
    return {name: (one[0], one[-1]) for table in tables for name, one in table.items()}


def schema() -> dict[str, list[str]]:
    """The types that each kind of link joins."""
    return dict(_shipped()["schema"])


def is_shipped(name: str) -> bool:
    return name in _shipped()["profiles"]


def shipped_default() -> Profile:
    return _shipped_profile("default")


@cache
def _shipped_profile(name: str) -> Profile:
    return profile_from(name, _shipped()["profiles"][name])


def profile_from(name: str, table: dict[str, Any]) -> Profile:
    """Check a profile's table, and fill it in from the default."""
    default = _shipped()["profiles"]["default"]
    for key in table:
        require_known(key, default, f"profile {name}: unknown key")
    values = default | ({} if name == "default" else {"description": ""}) | table
    for key, highest in _HIGHEST.items():
        _require_number(values[key], highest, f"profile {name}: {key}")
    if not isinstance(values["rates"], dict):
        raise BadSettings(f"profile {name}: rates must be a table of [forward, backward] by link type")
    rates = {}
    for link, pair in (default["rates"] | values["rates"]).items():
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise BadSettings(f"profile {name}: rates.{link} must be [forward, backward], not {pair!r}")
        rates[link] = Rate(*(_require_number(rate, 1, f"profile {name}: rates.{link}") for rate in pair))
    if not isinstance(values["weights"], Mapping):
        raise BadSettings(f"profile {name}: weights must be a table of numbers by feature")
    for feature, weight in values["weights"].items():
        require_known(feature, shipped_weights(), f"profile {name}: unknown feature")
        _require_number(weight, _HIGHEST_WEIGHT, f"profile {name}: weights.{feature}")
    description = str(values["description"]).encode(errors="replace").decode()
    profile = Profile(name, **(values | {"rates": rates, "description": description}))
    profile.check(schema())
    return profile


def describe(profile: Profile) -> ProfileInfo:
    rates = {link: (rate.forward, rate.backward) for link, rate in profile.rates.items()}
    values: dict[str, Any] = vars(profile) | {"rates": rates}
    return ProfileInfo(**values, shipped=is_shipped(profile.name))


def _table(profile: Profile) -> dict[str, Any]:
    rates = {link: list(rate) for link, rate in profile.rates.items()}
    return {key: value for key, value in vars(profile).items() if key != "name"} | {"rates": rates}


def _require_number(value: object, highest: float, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= highest:
        raise BadSettings(f"{name} must be a number from 0 to {highest}, not {value!r}")
    return float(value)


class Profiles:
    def __init__(self, index_folder: IndexFolder) -> None:
        self._index_folder = index_folder

    def names(self) -> list[str]:
        return list(_shipped()["profiles"] | self._own())

    def get(self, name: str) -> Profile:
        if isinstance(name, str) and is_shipped(name):
            return _shipped_profile(name)
        if (table := self._own().get(name) if isinstance(name, str) else None) is None:
            raise BadRequest(f"unknown profile {name!r}. Choose from: {', '.join(self.names())}")
        return profile_from(name, table)

    def save(self, name: str, base: Profile, changes: dict[str, Any]) -> ProfileInfo:
        """A change that is None is no change. Another profile's description is not taken over."""
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w .-]{0,63}", name):
            raise BadRequest(f"a profile's name is up to 64 letters, digits and dashes, not {name!r}")
        if is_shipped(name):
            raise BadRequest(f"{name} is a shipped profile. Save yours under another name")
        table = _table(base if base.name == name else replace(base, description=""))
        table |= {key: value for key, value in changes.items() if value is not None}
        if not isinstance(table["rates"], Mapping):
            raise BadRequest(f"rates must give (forward, backward) by link type, not {table['rates']!r}")
        profile = profile_from(name, table | {"rates": {**base.rates, **table["rates"]}})
        self._write(self._own() | {name: _table(profile)})
        return describe(profile)

    def delete(self, name: str) -> None:
        own = self._own()
        if own.pop(name, None) is None:
            raise BadRequest(f"you have no profile {name!r}. Yours are: {', '.join(own) or 'none'}")
        self._write(own)

    def _own(self) -> dict[str, Any]:
        stored = read_toml(self._index_folder.profiles)
        version, own = stored.get("format", USER_FORMAT), stored.get("profiles", {})
        if not (
            isinstance(version, int)
            and isinstance(own, dict)
            and all(isinstance(t, dict) for t in own.values())
        ):
            raise BadSettings(
                f"{self._index_folder.profiles}: each profile must be a table, headed [profiles.NAME]"
            )
        require_format(version, USER_FORMAT, self._index_folder.profiles)
        return own

    def _write(self, own: dict[str, Any]) -> None:
        self._index_folder.write(
            self._index_folder.profiles, tomli_w.dumps({"format": USER_FORMAT, "profiles": own})
        )
