"""The commands that give a list of answers."""

from argparse import Namespace
from typing import Any

from deskrank import BadRequest, Library, Results
from deskrank.cli.commands import FORMATS
from deskrank.cli.listing import Listing, print_notes, print_results
from deskrank.export import display, replies

_SEARCH_ONLY = {
    "mode": "pages",
    "ranker": "default",
    "sort": "score",
    "relevant": [],
    "irrelevant": [],
    "without": [],
}


def search(options: Namespace) -> int:
    format = _format(options)
    with Library(options.index) as library:
        results = library.search(" ".join(options.query), **_given(options, "profile", *_SEARCH_ONLY))
    return print_results(results, format)


def query(options: Namespace) -> int:
    format = _format(options)
    with Library(options.index) as library:
        results = library.query(" ".join(options.pipeline), **_given(options, "profile", "method"))
    if options.plan and format == "json":
        print(replies.encode(replies.results(results) | {"plan": results.plan}))
        return 0 if results.total else 1
    if options.plan:
        print(display.safe(results.plan or "", multiline=True), end="\n\n")
    return print_results(results, format)


def similar(options: Namespace) -> int:
    format = _format(options)
    with Library(options.index) as library:
        return print_results(library.similar(options.id, **_given(options)), format)


def rank(options: Namespace) -> int:
    format = _format(options)
    if options.ranker != "relwalk" and (options.database or options.queries):
        raise BadRequest("--database and --queries belong to relwalk. Add: --ranker relwalk")
    with Library(options.index) as library:
        results = library.rank(**_given(options, "ranker", "type", "profile", "database", "queries"))
    return print_results(results, format)


def summarize(options: Namespace) -> int:
    format = _format(options)
    if options.file is None or not (options.digest or options.query):
        raise BadRequest("summarize takes FILE QUERY, or --digest QUERY. See: deskrank summarize --help")
    with Library(options.index) as library:
        if options.digest:
            topic = " ".join([options.file, *options.query])
            return print_results(library.digest(topic, **_given(options, "profile")), format)
        length = {} if options.summary_chars is None else {"summary_chars": options.summary_chars}
        hit = library.summarize(options.file, " ".join(options.query), **length)
    if format == "json":
        print(replies.encode(replies.summary(hit)))
    elif format == "lines":
        print_results(Results(query="", mode="pages", hits=(hit,)), format)
    else:
        print(*Listing().hit(hit), sep="\n")
    return 0


def export(options: Namespace) -> int:
    with Library(options.index) as library:
        results = _to_export(library, options)
        if results.hits:
            library.export(results, options.o, force=options.force)
            print(
                f"Wrote {display.counted(len(results.hits), 'answer')} to {display.safe(options.o)}",
                flush=True,
            )
    print_notes(results)
    return 0 if results.hits else 1


def _to_export(library: Library, options: Namespace) -> Results:
    text = " ".join(options.query)
    if not options.digest and not library.is_pipeline(text):
        return library.search(text, **_given(options, "profile", *_SEARCH_ONLY))
    for name, usual in _SEARCH_ONLY.items():
        if getattr(options, name) != usual:
            raise BadRequest(
                f"a {'digest' if options.digest else 'pipeline'} takes no --{name}. Leave it out"
            )
    return (library.digest if options.digest else library.query)(text, **_given(options, "profile"))


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    """These options and the sizes, as `Library`'s keywords. It has the defaults for those left out."""
    values = {name: getattr(options, name, None) for name in ("k", "summary_chars", *names)}
    return {name: value for name, value in values.items() if value is not None}


def _format(options: Namespace) -> str:
    if options.format not in FORMATS:
        raise BadRequest(f"unknown format {options.format!r}. Choose from: {', '.join(FORMATS)}")
    return "json" if options.json else str(options.format)
