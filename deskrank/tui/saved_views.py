"""A view as a saved search, and back. These calls block."""

from typing import Any

from deskrank import DeskrankError, Library, NotFound, SavedSearch
from deskrank.export.display import members, safe
from deskrank.tui.session import Round, SavedRun, View

MAX_NEW = 100


def options_of(view: View) -> dict[str, Any]:
    """Those that differ from the usual, as `Library.save_search` takes them."""
    chosen, usual = view.ranking | view.order, View().ranking | View().order
    return {name: value for name, value in chosen.items() if value != usual[name]}


def count_new(library: Library, search: SavedSearch) -> int:
    """This does not count as a run."""
    try:
        return len(_new_ids(library, search, remember=False))
    except DeskrankError:  # which opening it will show
        return 0


def run(library: Library, search: SavedSearch, usual_profile: str) -> View:
    options = search.options
    marks = {
        id: mark == "relevant"
        for mark in ("relevant", "irrelevant")
        for id in options.get(mark, ())
        if _is_indexed(library, id)
    }
    return View(
        query=safe(search.query),
        mode=options.get("mode", "pages"),
        ranker=options.get("ranker", "default"),
        profile=options.get("profile") or usual_profile,
        method=options.get("feedback", "default"),
        by_date=options.get("sort") == "date",
        fold=options.get("fold", True),
        rounds=(Round(marks, tuple(options.get("without", ()))),) if marks else (),
        saved=SavedRun(search.name, search.last_run, _new_ids(library, search, remember=True)),
    )


def _new_ids(library: Library, search: SavedSearch, *, remember: bool) -> tuple[str, ...]:
    k = None if search.options.get("mode") in ("composed", "trees") else MAX_NEW
    options = {"summary_chars": 0, "fold": False} | ({"k": k} if k else {})
    answers = library.run_saved(search.name, new=True, remember=remember, **options).hits
    return tuple(dict.fromkeys(hit.id for answer in answers for hit in members(answer)))


def _is_indexed(library: Library, id: str) -> bool:
    try:
        library.read(id, count=0)
    except NotFound:
        return False
    return True
