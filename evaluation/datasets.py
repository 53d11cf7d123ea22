"""Turns labelled collections into folders to index and queries to ask."""

import csv
import html
import json
import lzma
import math
import re
import shutil
import subprocess
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

_DEBIAN = {
    "python": ("python3.11-doc", "usr/share/doc/python3.11/html", "*.html"),
    "postgresql": ("postgresql-doc-15", "usr/share/doc/postgresql-doc-15/html", "*.html"),
    "r": ("r-doc-pdf", "usr/share/R/doc/manual", "R-*.pdf"),
}
# The queries for names come from these pages, which would give the answers away.
_INDEX_PAGES = ("genindex", "bookindex", "keyword_index", "py-modindex")
_VIS = "bibliographies/vispubdata-1990-2018.csv"
_BY_MEANING = {  # the most queries that are taken from each
    **dict.fromkeys(["household", "python questions", "postgresql questions", "mixed: values"], 100),
    **dict.fromkeys(["python names", "postgresql names", "aws", "scifact", "paper titles"], 60),
    **dict.fromkeys(["qasper", "passages", "r manuals"], 150),
}
_MIN_TOPIC_USES, _CLASSICS, _TITLE_STEP = 12, 5, 30


@dataclass(frozen=True)
class Query:
    """An id is relevant if it ends with one of `relevant`, or is a row of such a file."""

    text: str
    relevant: frozenset[str]
    pages: frozenset[int] = frozenset()  # Where the answer is in the document, by page or by its text.
    evidence: tuple[str, ...] = ()

    def is_relevant(self, id: str) -> bool:
        id = id.replace("\\", "/").lower()
        endings = tuple(ending.lower() for ending in self.relevant)
        return id.endswith(endings) or id.partition("#")[0].endswith(endings)


@dataclass(frozen=True)
class Dataset:
    name: str
    source: str  # Sets that share their labels are left out of a fit together.
    measure: str
    folders: tuple[Path, ...]
    queries: list[Query] = field(repr=False)
    by_meaning: bool = False


def household(cache: Path) -> Dataset:
    """Returns the one set that the repository keeps."""
    stored = tomllib.loads(Path(__file__).with_name("household.toml").read_text("utf-8"))
    folder = written(cache / "household", stored["files"])
    return Dataset("household", "household", "mrr", (folder,), _labelled(stored["queries"]))


def by_meaning(datasets: Iterable[Dataset]) -> Iterator[Dataset]:
    """Yields the sets that are also asked with meaning on. The model is slow, so each is an even sample."""
    for one in datasets:
        if one.name in _BY_MEANING:
            sample = one.queries[:: math.ceil(len(one.queries) / _BY_MEANING[one.name])]
            yield replace(one, name=f"{one.name} by meaning", queries=sample, by_meaning=True)


class DataFolder:
    """The public collections. Those that must be unpacked or written out go to the cache."""

    def __init__(self, data: Path, cache: Path) -> None:
        self._data, self._cache = data, cache

    def datasets(self) -> Iterator[Dataset]:
        """Yields every set whose labels are in the folder."""
        loaders: dict[str, Callable[[], Iterator[Dataset]]] = {
            "manuals": self._manuals,
            "questions/values.json": self._mixed,
            "cacm": self._cacm,
            _VIS: self._classics,
            "books": self._books,
        }
        for name, measure in ("aws", "mrr"), ("scifact", "ndcg"), ("xquad-de", "mrr"):
            loaders[f"questions/{name}.json.xz"] = partial(self._packed, name, measure)
        for name in "qasper", "xquad-es", "passages":
            loaders[f"questions/{name}.json.xz"] = partial(self._packed, name, "place")
        for path, load in loaders.items():
            if (self._data / path).exists():
                yield from load()

    def _manuals(self) -> Iterator[Dataset]:
        for name in "python", "postgresql":
            folders = (self._unpacked(name),)
            yield Dataset(f"{name} names", name, "mrr", folders, self._names(name))
            yield Dataset(f"{name} questions", name, "mrr", folders, self._questions(name))

    def _mixed(self) -> Iterator[Dataset]:
        others = "vaults", "bibliographies", "library", "bills"
        formats = (f"formats/{kind}" for kind in ("docx", "eml", "mbox", "odt", "xlsx"))
        folders = (
            *map(self._unpacked, ("python", "postgresql")),
            *(self._data / name for name in (*others, *formats)),
        )
        for name in "python", "postgresql":
            yield Dataset(f"mixed: {name} names", name, "mrr", folders, self._names(name))
            yield Dataset(f"mixed: {name} questions", name, "mrr", folders, self._questions(name))
        values = _labelled({one["query"]: one["files"] for one in self._json("questions/values.json")})
        yield Dataset("mixed: values", "values", "mrr", folders, values)
        yield Dataset("mixed: classics", "vis", "recall", folders, self._topics())
        yield Dataset("mixed: paper titles", "vis", "mrr", folders, self._titles())

    def _names(self, manual: str) -> list[Query]:
        """An entry of an index may have words and signs that the query language would take for operators."""
        return [
            Query(re.sub(r"\b(AND|OR|NOT)\b", lambda word: word[0].lower(), text), query.relevant)
            for query in _labelled(self._json(f"manuals/{manual}.json"), f"/{manual}/")
            if (text := " ".join(re.findall(r"[\w.]+", query.text)))
        ]

    def _questions(self, manual: str) -> list[Query]:
        labels = self._json(f"questions/{manual}-manual.json")
        return _labelled({plain(text): pages for text, pages in labels.items()}, f"/{manual}/")

    def _packed(self, name: str, measure: str) -> Iterator[Dataset]:
        stored = json.loads(lzma.decompress((self._data / f"questions/{name}.json.xz").read_bytes()))
        folder = written(self._cache / name, {f"{id}.md": text for id, text in stored["documents"].items()})
        queries = [
            Query(
                plain(one["query"]),
                frozenset(f"/{name}/{id}.md" for id in one["relevant"]),
                evidence=tuple(one.get("evidence", ())),
            )
            for one in stored["questions"]
        ]
        yield Dataset(name, name.partition("-")[0], measure, (folder,), queries)

    def _books(self) -> Iterator[Dataset]:
        labels, folder = self._json("books/r-manuals.json"), self._unpacked("r")
        queries = [
            Query(plain(entry), frozenset([f"/{book}"]), pages=frozenset(pages))
            for book, entries in labels.items()
            for entry, pages in entries.items()
        ]
        yield Dataset("r manuals", "r", "place", tuple(folder / book for book in labels), queries)

    def _cacm(self) -> Iterator[Dataset]:
        """Each abstract is a web page that links to those it cites. The links carry no words."""
        pages = {}
        for number, fields in _smart_records(self._data / "cacm/cacm.all").items():
            title, *texts = (html.escape(" ".join(fields[name].split())) for name in "TAWK")
            # Kind 5 is a citation in either direction. The higher number is nearly always the later paper.
            ties = (line.split() for line in fields["X"].strip().splitlines())
            cited = sorted({int(other) for other, kind, _ in ties if kind == "5" and int(other) < number})
            texts.append(" ".join(f'<a href="{other}.html">†</a>' for other in cited))
            body = "".join(f"<p>{text}</p>" for text in texts if text)
            pages[f"{number}.html"] = f'<meta charset="utf-8"><title>{title}</title><h1>{title}</h1>{body}'
        texts_by_number, labels = _smart_records(self._data / "cacm/query.text"), defaultdict(list)
        for line in (self._data / "cacm/qrels.text").read_text().splitlines():
            query, document = map(int, line.split()[:2])
            labels[plain(texts_by_number[query]["W"])].append(f"{document}.html")
        folders = (written(self._cache / "cacm", pages),)
        yield Dataset("cacm", "cacm", "map", folders, _labelled(labels))
        yield Dataset("cacm after feedback", "cacm", "feedback", folders, _labelled(labels))

    def _classics(self) -> Iterator[Dataset]:
        """The counts of citations from outside the collection make the labels, so they are not indexed."""
        papers, path = self._papers(), self._cache / "vis/papers.csv"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w", encoding="utf-8", newline="") as file:
                names = [name for name in papers[0] if "Cit" not in name and name != "Award"]
                writer = csv.DictWriter(file, names, extrasaction="ignore")
                writer.writeheader()
                writer.writerows(papers)
        yield Dataset("classics", "vis", "recall", (path.parent,), self._topics())
        yield Dataset("paper titles", "vis", "mrr", (path.parent,), self._titles())

    def _titles(self) -> list[Query]:
        """A paper is sought by the first three long words of its title."""
        return [
            Query(" ".join(re.findall(r"\w{4,}", plain(paper["Title"]))[:3]), frozenset([paper["DOI"]]))
            for paper in self._papers()[::_TITLE_STEP]
        ]

    def _topics(self) -> list[Query]:
        """A topic is a keyword that many authors chose. Its classics are its most cited papers."""
        papers, uses = self._papers(), defaultdict[str, int](int)
        for paper in papers:
            for keyword in {plain(keyword) for keyword in paper["AuthorKeywords"].split(",")} - {""}:
                uses[keyword] += 1
        papers.sort(key=lambda paper: -int(paper["AminerCitationCount_02-2019"] or 0))
        texts = [plain(" ".join([p["Title"], p["AuthorKeywords"], p["Abstract"]])) for p in papers]
        queries = []
        for topic in sorted(topic for topic, count in uses.items() if count >= _MIN_TOPIC_USES):
            about = [paper["DOI"] for paper, text in zip(papers, texts, strict=True) if topic in text]
            queries.append(Query(topic, frozenset(about[:_CLASSICS])))
        return queries

    def _papers(self) -> list[dict[str, str]]:
        with (self._data / _VIS).open(encoding="utf-8-sig", errors="replace", newline="") as file:
            return list(csv.DictReader(file))

    def _unpacked(self, name: str) -> Path:
        """Downloads a manual from Debian's archive, the first time."""
        package, inside, pattern = _DEBIAN[name]
        folder = self._cache / name
        if not folder.exists():
            self._cache.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._cache) as temporary:
                work = Path(temporary)
                subprocess.run(["apt-get", "download", "-qq", package], cwd=work, check=True)
                subprocess.run(["dpkg-deb", "--extract", *work.glob("*.deb"), work], check=True)
                for path in (work / inside).rglob(pattern):
                    if not path.is_symlink() and not any(page in path.name for page in _INDEX_PAGES):
                        target = work / "kept" / path.relative_to(work / inside)
                        target.parent.mkdir(parents=True, exist_ok=True)
                        shutil.copyfile(path, target)
                (work / "kept").rename(folder)
        return folder

    def _json(self, path: str) -> dict:
        return json.loads((self._data / path).read_text("utf-8"))


def _labelled(labels: Mapping[str, list[str]], prefix: str = "/") -> list[Query]:
    return [Query(text, frozenset(prefix + name for name in names)) for text, names in labels.items()]


def plain(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.lower()))


def written(folder: Path, files: Mapping[str, str]) -> Path:
    """Writes only what differs, so that an index of the folder stays up to date."""
    for name, text in files.items():
        path = folder / name
        if not path.exists() or path.read_bytes() != text.encode():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
    return folder


def _smart_records(path: Path) -> dict[int, dict[str, str]]:
    """Reads the SMART format, in which a line `.I 7` opens a record, and a line such as `.T` a field."""
    records: dict[int, dict[str, str]] = {}
    for line in path.read_text().splitlines():
        if line.startswith(".I "):
            fields = records[int(line[3:])] = defaultdict(str)
        elif re.fullmatch(r"\.[A-Z] *", line):
            name = line[1]
        elif line.strip():
            fields[name] += line + "\n"
    return records
