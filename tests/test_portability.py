"""What would fail on a Python that is supported, but that the tests may not be running on."""

import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# A group is written out, or put in by its name.
POSSESSIVE_GROUP = re.compile(r"(?:(?<!\\)\)|\{_?[A-Z_]+\})(?:[*+?]|\{[\d,]+\})\+")


def test_no_pattern_repeats_a_group_possessively():
    """Before 3.11.5, as on Debian 12, `(?:…)*+` can match wrongly or for ever. Write `(?>(?:…)*)`."""
    found = [
        f"{path.relative_to(ROOT)}:{number}"
        for package in ("crawler", "deskrank")
        for path in (ROOT / package).rglob("*.py")
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if POSSESSIVE_GROUP.search(line)
    ]
    assert found == []


def allows(name, version, **platform):
    requirements = map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["ocr"])
    return all(
        version in each.specifier
        for each in requirements
        if each.name == name and (not each.marker or each.marker.evaluate(platform))
    )


@pytest.mark.parametrize(
    ("name", "version"),
    [("huggingface_hub", "1.0.1"), ("nltk", "3.9"), ("opencv-python-headless", "4.10.0.82")],
)
def test_a_release_that_is_known_not_to_work_cannot_be_installed(name, version):
    assert not allows(name, version)


@pytest.mark.parametrize(("darwin", "expected"), [(23, ["5.0.0.93"]), (24, ["5.1.0.95"])])
def test_a_mac_gets_the_opencv_without_gpl_code_if_that_runs_on_it(darwin, expected):
    mac = {
        "sys_platform": "darwin",
        "platform_machine": "arm64",
        "platform_version": f"Darwin Kernel Version {darwin}.6.0: Mon Jul 29",
    }
    versions = ["5.0.0.93", "5.1.0.95"]
    assert [each for each in versions if allows("opencv-python-headless", each, **mac)] == expected


def test_the_readme_and_the_makefile_name_the_pythons_that_the_package_takes():
    versions = list(SpecifierSet(PROJECT["requires-python"]).filter(f"3.{minor}" for minor in range(30)))
    readme, makefile = ((ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "Makefile"))
    assert all(f"Python {versions[0]} to {versions[-1]}" in text for text in (readme, makefile))
    assert f"VERSIONS = {' '.join(reversed(versions))}\n" in makefile


@pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make and a shell")
def test_make_passes_over_a_python_that_is_not_supported(tmp_path):
    def make():
        command = [shutil.which("make"), f"VENV={tmp_path}", f"{tmp_path}/pyvenv.cfg"]
        return subprocess.run(command, cwd=ROOT, env={"PATH": str(tmp_path)}, capture_output=True, text=True)

    def install(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    install("python3", "exit 1")
    assert "needs Python" in make().stderr
    install("python3.12", 'echo "3.12 ran $1 $2"')
    assert "3.12 ran -m venv" in make().stdout
