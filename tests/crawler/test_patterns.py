import pkgutil
import re
from importlib import import_module

import pytest

import crawler
import deskrank
from crawler.patterns import lazy_pattern


def test_a_pattern_is_compiled_only_when_it_is_used():
    assert lazy_pattern("b+", re.IGNORECASE).findall("aBb") == ["Bb"]
    malformed = lazy_pattern("(")
    with pytest.raises(re.error):
        malformed.match("")


def test_every_lazy_pattern_compiles():
    names = [
        module.name
        for package in (crawler, deskrank)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        if not module.name.endswith("__main__")
    ]
    lazy = type(lazy_pattern(""))
    patterns = [
        value for name in names for value in vars(import_module(name)).values() if type(value) is lazy
    ]
    assert len(patterns) > 300
    assert all(pattern.groups >= 0 for pattern in patterns)
