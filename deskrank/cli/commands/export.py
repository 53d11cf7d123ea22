"""`export`: answers written to a file."""

from typing import Any

from deskrank import BadRequest, Library, Results
from deskrank.cli import options
from deskrank.cli.printing import print_notes
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.export.bibtex import papers
from deskrank.export.display import answers
from deskrank.export.files import is_report
from deskrank.export.plain_text import counted, safe

_SEARCH_ONLY_DEFAULTS = {
    "mode": "pages",
    "ranker": "default",
    "sort": "score",
    "feedback": "default",
    "fold": None,
    "relevant": (),
    "irrelevant": (),
    "without": (),
}


@subcommand("export vacuum freeze -o vacuum.html", "export 'type paper > rank xml' -k 100 -o papers.csv")
@options.query
@options.report
@options.digest
@options.search
@options.fresh
def export(query: str, file: str, force: bool, digest: bool, fresh: bool, **keywords: Any) -> int:
    """Write the answers to a query or a pipeline to a file."""
    with open_library() as library:
        if fresh:
            library.index(backlog=False)
        if digest or library.is_pipeline(query):
            results = _digest_or_pipeline(library, query, keywords, digest=digest)
        else:
            keywords |= options.presentation(keywords["fold"], is_report(file))
            results = library.search(query, **options.given(**keywords))
        return write_report(library, results, file, force=force)


def write_report(library: Library, results: Results, file: str, *, force: bool) -> int:
    """Writes the answers if there are any, says so, and returns the exit status."""
    if results.hits:
        library.export(results, file, force=force)
        is_bibtex = file.lower().endswith(".bib")
        written = (
            counted(len(papers(results)), "paper") if is_bibtex else counted(len(answers(results)), "answer")
        )
        print(f"Wrote {written} to {safe(file)}", flush=True)
    print_notes(results)
    return 0 if results.hits else 1


def _digest_or_pipeline(library: Library, query: str, keywords: dict[str, Any], *, digest: bool) -> Results:
    for name, default in _SEARCH_ONLY_DEFAULTS.items():
        if keywords.pop(name) != default:
            raise BadRequest(f"a {'digest' if digest else 'pipeline'} takes no --{name}. Leave it out")
    return (library.digest if digest else library.query)(query, **options.given(**keywords))
