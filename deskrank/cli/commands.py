"""Every command and option. The parser, the help and the shell completions are made from this table."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from deskrank.modes import RANKERS


class Argument(NamedTuple):
    name: str  # an option's flag, or else the name of a positional argument
    help: str
    value: str = ""  # what an option's value is called; a switch has none
    default: object = None
    convert: Callable[[str], Any] = str
    repeats: bool = False
    required: bool = False
    offers: Sequence[str] = ()  # for completion; `Library` is what checks a value

    @property
    def is_option(self) -> bool:
        return self.name.startswith("-")


class Command(NamedTuple):
    name: str
    handler: str  # module.function, in this package
    help: str
    arguments: Sequence[Argument] = ()
    examples: Sequence[str] = ()


INDEX = Argument("--index", "where everything is stored (or set DESKRANK_INDEX)", "DIR")
_JSON = Argument("--json", "print JSON")
_QUERY = Argument("query", "words and operators, as one argument or several", repeats=True, required=True)
_ID = Argument("id", "a file's path, or the id of any other object", required=True)
_NAME = Argument("name", "the profile's name", required=True)
_K = Argument("-k", "how many answers (10)", "N", 10, int)
_MODE = Argument("--mode", ", ".join(RANKERS), "MODE", "pages", offers=tuple(RANKERS))
_LIST_MODE = _MODE._replace(help="pages or objects", offers=("pages", "objects"))
_ALL_RANKERS = tuple(dict.fromkeys(ranker for rankers in RANKERS.values() for ranker in rankers))
_RANKER = Argument(
    "--ranker",
    "; ".join(f"{mode}: {', '.join(rankers)}" for mode, rankers in RANKERS.items()),
    "RANKER",
    "default",
    offers=_ALL_RANKERS,
)
_PROFILE = Argument("--profile", "a ranking profile", "NAME")
_BASE = Argument("--base", "the profile to start from", "NAME")
_CHARS = Argument("--summary-chars", "the length of each summary (300; 600 in a digest)", "N", convert=int)
_DIGEST = Argument("--digest", "make one report on a topic from the top documents")
_MARKS = (
    Argument("--relevant", "a hit that is what you want", "ID", repeats=True),
    Argument("--irrelevant", "a hit that is not", "ID", repeats=True),
)
_WITHOUT = Argument("--without", "a word that feedback must not add", "WORD", repeats=True)
_SORT = Argument("--sort", "score, or date for the newest first", "ORDER", "score", offers=("score", "date"))
_SEARCHING = (_MODE, _RANKER, _PROFILE, _K, _CHARS, _SORT, *_MARKS, _WITHOUT)
FORMATS = ("text", "lines", "json")
_PRINTING = (
    Argument("--format", "text, json, or lines for path:line:text", "FORMAT", "text", offers=FORMATS),
    _JSON,
)

UI = Command("", "serving.interface", "open the terminal UI")
COMMANDS = (
    Command("demo", "serving.demo", "search deskrank's own manual, in a scratch index"),
    Command(
        "index",
        "indexing.index",
        "add folders or files, and bring the index up to date",
        (
            Argument("path", "a folder or file; with none, all that are known", repeats=True),
            Argument("--rebuild", "read every file again"),
            Argument("--watch", "keep following changes, until ctrl+c"),
            Argument("--exclude", "leave out what matches, as in .gitignore", "GLOB", repeats=True),
            Argument("--engine", "tantivy or whoosh", "ENGINE", offers=("tantivy", "whoosh")),
            Argument("--precompute", "build ObjectRank's keyword lists"),
            _JSON,
        ),
        ("index ~/notes ~/papers", "index ~/code --exclude 'build/'", "index --watch"),
    ),
    Command(
        "search",
        "searching.search",
        "print ranked answers with summaries",
        (_QUERY, *_SEARCHING, *_PRINTING),
        (
            "search apple -wine",
            "search '\"write ahead\" ext:md after:2024-05'",
            "search bergen sextant --mode composed",
            "search jaguar --relevant cats.md --irrelevant cars.md",
        ),
    ),
    Command(
        "summarize",
        "searching.summarize",
        "summarise one file for a query, indexed or not",
        (
            Argument("file", "a file, or any indexed object's id; not with --digest"),
            _QUERY._replace(required=False),
            *(_DIGEST, _K._replace(help="how many documents in a digest (10)"), _PROFILE, _CHARS, *_PRINTING),
        ),
        ("summarize report.pdf budget risks", "summarize --digest sourdough starter"),
    ),
    Command(
        "export",
        "searching.export",
        "write the answers to a query or a pipeline to a file",
        (
            _QUERY,
            Argument("-o", "the file: .md, .html, .json or .csv", "FILE", required=True),
            Argument("--force", "overwrite the file"),
            _DIGEST,
            *_SEARCHING,
        ),
        ("export vacuum freeze -o vacuum.html", "export 'type paper > rank xml' -k 100 -o papers.csv"),
    ),
    Command(
        "query",
        "searching.query",
        "run a filter pipeline",
        (
            Argument("pipeline", "filters joined by >, in quotes", repeats=True, required=True),
            Argument("--plan", "show the optimizer's plan too"),
            Argument(
                "--method",
                "how `rank` is computed: exact, bounded, layered or sampled",
                "METHOD",
                "exact",
                offers=("exact", "bounded", "layered", "sampled"),
            ),
            *(_PROFILE, _K, _CHARS, *_PRINTING),
        ),
        ("query 'type paper > has xml > rank indexing'", "query 'path Artist[Name=\"AC/DC\"]/Album/$Track$'"),
    ),
    Command(
        "similar",
        "searching.similar",
        "list the pages most like one object",
        (_ID, _K, _CHARS, *_PRINTING),
        ("similar notes/wal.md",),
    ),
    Command(
        "rank",
        "searching.rank",
        "list the most authoritative objects",
        (
            _RANKER._replace(
                help="default, objectrank or relwalk", offers=("default", "objectrank", "relwalk")
            ),
            Argument("--type", "only objects of this type", "TYPE"),
            Argument("--database", "for relwalk: a SQLite file, indexed or not", "FILE"),
            Argument("--queries", "for relwalk: a file of read-only SQL queries", "FILE"),
            *(_PROFILE, _K, *_PRINTING),
        ),
        ("rank --type author", "rank --ranker relwalk --database music.sqlite"),
    ),
    Command(
        "explain",
        "inspecting.explain",
        "show the authority that flows into one result",
        (
            *(_QUERY, _ID, _LIST_MODE),
            _RANKER._replace(help=", ".join(RANKERS["pages"]), offers=RANKERS["pages"]),
            *(_PROFILE, *_MARKS, _WITHOUT, _JSON),
        ),
        ("explain olap notes/cube.md",),
    ),
    Command(
        "links", "inspecting.links", "list an object's links, out and in", (_ID, _JSON), ("links tag:garden",)
    ),
    Command(
        "compare",
        "inspecting.compare",
        "set two rankers or two profiles side by side, with their distance",
        (
            _QUERY,
            _RANKER._replace(help="give two, or one to set against the default", default=None, repeats=True),
            _PROFILE._replace(help="likewise", repeats=True),
            *(_MODE, _K, _JSON),
        ),
        ("compare olap --ranker default --ranker text", "compare olap --profile classics"),
    ),
    Command("profile list", "profiles.list_all", "list the ranking profiles", (_JSON,)),
    Command("profile show", "profiles.show", "show a profile's weights and rates", (_NAME, _JSON)),
    Command(
        "profile save",
        "profiles.save",
        "make or change a profile",
        (
            *(_NAME, _BASE),
            Argument("--rate", "a link type's rates: TYPE=FORWARD,BACKWARD", "RATE", repeats=True),
            Argument("--damping", "the chance that authority moves on", "X", convert=float),
            Argument("--flow-weight", "the share of a score that comes from the flow", "X", convert=float),
            Argument("--global-weight", "how far a score follows the global rank", "X", convert=float),
            Argument("--specificity-weight", "how far it follows specificity", "X", convert=float),
            Argument("--description", "what it is for", "TEXT"),
            _JSON,
        ),
        ("profile save mine --base classics --rate link=0.4,0.2",),
    ),
    Command(
        "profile train",
        "profiles.train",
        "save the rates that feedback on a query leads to",
        (_NAME, _QUERY, *_MARKS, _BASE, _LIST_MODE, _JSON),
        ("profile train mine olap --relevant notes/cube.md",),
    ),
    Command("profile delete", "profiles.delete", "delete one of your profiles", (_NAME,)),
    Command("status", "indexing.status", "show what is indexed", (_JSON,)),
    Command(
        "why",
        "indexing.why",
        "say why a file is or is not searchable",
        (Argument("path", "any file", required=True), _JSON),
        ("why scans/lease.pdf",),
    ),
    Command(
        "forget",
        "indexing.forget",
        "drop a folder or file from the index",
        (Argument("path", "a folder or file, which is itself left untouched", required=True), _JSON),
        ("forget ~/old-notes",),
    ),
    Command(
        "batch", "batch.serve", "answer JSON requests, one on each line", (), ("batch < requests.jsonl",)
    ),
    Command("mcp", "serving.mcp", "serve the index to agents, by MCP on standard input and output"),
    Command(
        "completion",
        "completion.script",
        "print a shell's completion script",
        (Argument("shell", "bash, zsh or fish", required=True, offers=("bash", "zsh", "fish")),),
        ("completion fish > ~/.config/fish/completions/deskrank.fish",),
    ),
)
