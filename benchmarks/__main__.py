"""Runs the benchmarks that are named, or all, and rewrites their sections of docs/figures.md."""

import importlib
import os
import platform
import sys
import sysconfig
from pathlib import Path

from benchmarks.figures import table

SECTIONS = (
    "manuals",
    "scale",
    "launch",
    "meaning",
    "wildcards",
    "grep",
    "summaries",
    "big_files",
    "tables",
    "archives",
    "ocr",
    "spanning",
    "authority",
    "training",
    "bibliography",
    "papers",
    "people",
    "pipelines",
    "trees",
    "kills",
)
_PAGE = Path(__file__).parents[1] / "docs" / "figures.md"
_OPENING = """# Figures

`make bench` runs every benchmark and rewrites this page, in some hours. These ran on {cores} cores
({machine}, {system}) with Python {python}, built {optimised} profile-guided optimisation.
The machine is shared, and its speed varies twofold over an hour, so trust ratios more than times.
How well deskrank ranks is in [ranking](ranking.md#measured-quality).
"""


def main(chosen: list[str]) -> None:
    if unknown := set(chosen) - set(SECTIONS):
        sys.exit(f"no benchmark {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    modules = {name: importlib.import_module(f"benchmarks.{name}") for name in SECTIONS}
    titles = {name: str(module.__doc__).partition("\n")[0] for name, module in modules.items()}
    opening = _OPENING.format(
        cores=os.cpu_count(),
        machine=platform.machine(),
        system=platform.system(),
        python=platform.python_version(),
        optimised="with"
        if "--enable-optimizations" in str(sysconfig.get_config_var("CONFIG_ARGS"))
        else "without",
    )
    for name in chosen or SECTIONS:
        section = f"{modules[name].__doc__}\n{table(modules[name].measure())}\n"
        print(section, flush=True)
        _, *old = _PAGE.read_text(encoding="utf-8").split("\n## ") if _PAGE.exists() else [""]
        texts = {text.partition("\n")[0]: text for text in [*old, section]}
        page = [opening, *(texts[title] for title in titles.values() if title in texts)]
        _PAGE.write_text("\n## ".join(page), encoding="utf-8")


main(sys.argv[1:])
