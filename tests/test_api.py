"""The public API is documented, and its results are plain data."""

import dataclasses
import inspect
import json
from pathlib import Path

import deskrank


def test_every_method_is_documented():
    manual = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")
    methods = {name: member for name, member in vars(deskrank.Library).items() if not name.startswith("_")}
    assert [name for name, member in methods.items() if not member.__doc__ or f"`{name}" not in manual] == []


def test_every_result_becomes_plain_data(folder, tmp_path):
    folder.fill({"a.md": "A heron and an otter. [[b]]", "b.md": "A heron and a walrus.", "c.docx": b"PK cut"})
    a, progress = folder / "a.md", []
    with deskrank.Library(tmp_path / "index") as library:
        report = library.index(folder, progress=progress.append)
        results = [
            *(report, *progress, library.status(), library.why(a), *library.profiles()),
            library.search("heron", relevant=[str(a)]),
            library.search("otter walrus", mode="composed"),
            library.compare("heron", rankers=["text"]),
            *(library.explain("heron", a), library.links(a), library.read(a), library.facets("heron")),
        ]
    assert progress and report.skipped
    for result in results:
        plain = json.loads(json.dumps(dataclasses.asdict(result)))
        assert list(plain) == list(inspect.get_annotations(type(result)))
