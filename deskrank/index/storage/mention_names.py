"""The names by which other texts may mention a document or a person."""

import os
import struct

from crawler.patterns import lazy_pattern
from crawler.titles import title_code
from deskrank.analysis.analyzer import analyzer_for
from deskrank.index.engines.terms import legible, plain_title
from deskrank.index.storage.rows import Metadata

# The same layout is read as a NumPy type in link_tables.py.
TITLE = struct.Struct("<QIBB")  # code, lead, length, and which word must have a capital

_QUALIFIER = lazy_pattern(r" \([^()]*\)$")  # as in "Mercury (planet)"
_ARTICLE = lazy_pattern(r"^The (?=[A-Z]\S* )")  # which has no capital in mid-sentence
_PAGE_EXTENSIONS = (".md", ".mdx", ".html", ".htm", ".xhtml", ".rst")
_MIN_LETTERS = 3
_MAX_CHANCE_WORDS = 3  # a name of more words does not occur by chance, so its capitals do not matter


def title_records(id: str, title: str, metadata: Metadata) -> bytes:
    """Returns the codes by which mentions of an object are found. They depend on the analyzer."""
    if not (names := mention_names(id, title, metadata)):
        return b""
    analyzer, language = analyzer_for(metadata["language"]), metadata["language"]
    is_file_name = legible(os.path.basename(id)).startswith(title)
    capital_at = {}
    for name in sorted(names):
        parts = [(name[start:end], stem) for start, end, stem in analyzer.spans(name)]
        words = [word for word, stem in parts if stem not in analyzer.stop_words and not stem.isdigit()]
        # A capital says nothing of a German noun, and HTTP does not name the module `http`.
        if len(parts) == 1 and (
            (name.istitle() and language.startswith("german")) or (name.islower() and not is_file_name)
        ):
            continue
        code = title_code(analyzer.codes(name.rstrip(".!?:")))
        if code and "full_names" in metadata:
            capital_at[code] = 1
        elif code and len("".join(words).encode()) >= _MIN_LETTERS:
            # The capitals of "API reference" say nothing, so there the last word must have the title's.
            is_in_last = words[0].isupper() and words[-1].istitle() and name.endswith(words[-1])
            capital_at[code] = (code[2] if is_in_last else 1) if _needs_capitals(name, words) else 0
    return b"".join(TITLE.pack(*code, at) for code, at in sorted(capital_at.items()))


def _needs_capitals(name: str, words: list[str]) -> bool:
    """Tells whether only capitals tell a name from its content `words` in their everyday sense."""
    if name.islower():
        return name.isalpha()
    return name[0].isupper() and len(words) <= _MAX_CHANCE_WORDS and "_" not in name


def mention_names(id: str, title: str, metadata: Metadata) -> set[str]:
    """Returns what other texts may call a document: its title, whole and trimmed, and its file's name."""
    if metadata["type"] != "document":
        return set(metadata.get("full_names", ()))
    plain = _QUALIFIER.sub("", plain_title(title))
    short = plain.partition(", ")[0]  # of a place, without its region
    file_name = legible(os.path.basename(id))
    stem, extension = os.path.splitext(file_name)
    names = {title, plain, short if " " in short else plain, *metadata.get("aliases", ())}
    # A page that has a title is not known by its slug, such as `import` or `index.md`.
    if title in (stem, file_name) or " " in stem:
        names |= {stem, file_name}
    elif extension.lower() not in _PAGE_EXTENSIONS:
        names.add(file_name)
    return {_ARTICLE.sub("", name) for name in names}
