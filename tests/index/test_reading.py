import os

import pytest

from crawler.source import Limits
from crawler.walk import describe
from deskrank.index.reading import Order, read_files


@pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="the system cannot be asked to read ahead")
def test_only_files_that_will_be_read_are_asked_for_ahead(tmp_path, monkeypatch):
    files = []
    for size, name in enumerate(["first.txt", "next.txt", "photo.jpg", "cloud.txt", "gone.txt"], 1):
        (path := tmp_path / name).write_text("x" * size)
        files.append(
            describe(str(path), str(tmp_path), path.stat())._replace(placeholder=name == "cloud.txt")
        )
    path.unlink()
    asked = []
    monkeypatch.setattr(os, "posix_fadvise", lambda _descriptor, _start, size, _advice: asked.append(size))
    (harvest,) = read_files(Order(list(enumerate(files, 1)), Limits(), (), "english", 0))
    assert asked == [2]
    causes = [outcome.reason.partition(":")[0] for outcome in harvest.outcomes]
    assert causes == ["", "", "image", "cloud placeholder", "cannot be opened"]
