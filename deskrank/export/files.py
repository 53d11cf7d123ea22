"""Writes results to a file, in the format that its extension names."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from deskrank.errors import BadRequest, CannotWrite
from deskrank.export import replies
from deskrank.export.markdown import markdown
from deskrank.export.table import table
from deskrank.export.web_page import web_page
from deskrank.results import Results


def _json(results: Results) -> str:
    return replies.encode({"query": results.query, "mode": results.mode} | replies.results(results), 2) + "\n"


_FORMATS: dict[str, Callable[[Results], str]] = {
    ".md": markdown,
    ".markdown": markdown,
    ".html": web_page,
    ".htm": web_page,
    ".json": _json,
    ".csv": table,
}


def export(results: Results, path: Path, *, force: bool) -> None:
    """The file is written whole or not at all."""
    render = _FORMATS.get(path.suffix.lower())
    if render is None:
        raise BadRequest(f"cannot tell the format of {path}. End its name in .md, .html, .json or .csv")
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise CannotWrite(f"{path} is not an ordinary file. Choose another name")
        _write(target, render(results).encode(), force=force)
    except FileExistsError:
        raise CannotWrite(f"{path} exists. Choose another name, or overwrite it with --force") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise CannotWrite(f"cannot write {path}: {cause}. Choose another place") from None


def _write(path: Path, content: bytes, *, force: bool) -> None:
    draft = path.with_name(f".deskrank-{os.urandom(6).hex()}")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # what was private stays so
                shutil.copymode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not force:
            path.touch(exist_ok=False)  # claims the name, even against another process
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
