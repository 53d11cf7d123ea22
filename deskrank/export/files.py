"""Writes results to a file, in the format that its extension names."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from deskrank.errors import BadRequest, CannotWrite
from deskrank.export import replies
from deskrank.export.bibtex import bibtex
from deskrank.export.markdown import markdown
from deskrank.export.table import table
from deskrank.export.web_page import web_page
from deskrank.platform import may_be_in_use, replace_file
from deskrank.results import Results

_REPORTS = (".md", ".markdown", ".html", ".htm")


def is_report(path: str) -> bool:
    """Returns whether a file of this name is for people to read."""
    return Path(path).suffix.lower() in _REPORTS


def export(results: Results, path: Path, *, force: bool) -> None:
    """Writes the file whole or not at all."""
    match path.suffix.lower():
        case ".md" | ".markdown":
            text = markdown(results)
        case ".html" | ".htm":
            text = web_page(results)
        case ".json":
            reply = {"query": results.query, "mode": results.mode} | replies.results(results)
            text = replies.encode(reply, 2) + "\n"
        case ".csv":
            text = table(results)
        case ".bib":
            text = bibtex(results)
        case _:
            raise BadRequest(
                f"cannot tell the format of {path}. End its name in .md, .html, .json, .csv or .bib"
            )
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise CannotWrite(f"{path} is not an ordinary file. Choose another name")
        _write(target, text.encode(), force=force)
    except FileExistsError:
        raise CannotWrite(f"{path} exists. Choose another name, or overwrite it with --force") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        cure = "Close it if it is open, or choose" if may_be_in_use(error) else "Choose"
        raise CannotWrite(f"cannot write {path}: {cause}. {cure} another place") from None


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
        replace_file(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
