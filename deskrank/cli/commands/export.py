"""`export`: answers written to a file."""

from typing import Any

import click

from deskrank import BadRequest, Library, Results
from deskrank.cli import options
from deskrank.cli.printing import print_notes
from deskrank.cli.subcommand import open_library, subcommand
from deskrank.export.display import counted, safe

_SEARCH_ONLY_DEFAULTS = {
    "mode": "pages",
    "ranker": "default",
    "sort": "score",
    "relevant": (),
    "irrelevant": (),
    "without": (),
}


@subcommand("export vacuum freeze -o vacuum.html", "export 'type paper > rank xml' -k 100 -o papers.csv")
@options.query
@click.option("-o", "file", type=options.PATH, required=True, help="The file: .md, .html, .json or .csv.")
@click.option("--force", is_flag=True, help="Overwrite the file.")
@options.digest
@options.search
def export(query: str, file: str, force: bool, digest: bool, **keywords: Any) -> int:
    """Write the answers to a query or a pipeline to a file."""
    with open_library() as library:
        results = _answers(library, query, options.given(**keywords), digest=digest)
        if results.hits:
            library.export(results, file, force=force)
    if results.hits:
        print(f"Wrote {counted(len(results.hits), 'answer')} to {safe(file)}", flush=True)
    print_notes(results)
    return 0 if results.hits else 1


def _answers(library: Library, query: str, keywords: dict[str, Any], *, digest: bool) -> Results:
    if not digest and not library.is_pipeline(query):
        return library.search(query, **keywords)
    for name, default in _SEARCH_ONLY_DEFAULTS.items():
        if keywords.pop(name) != default:
            raise BadRequest(f"a {'digest' if digest else 'pipeline'} takes no --{name}. Leave it out")
    return library.digest(query, **keywords) if digest else library.query(query, **keywords)
