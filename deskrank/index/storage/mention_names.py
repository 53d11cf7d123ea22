"""The names by which other texts may mention a document."""

import os
import struct

from crawler.titles import title_code
from deskrank.index.engines.terms import legible, plain_title
from deskrank.index.storage.rows import Metadata
from deskrank.text.analyzer import analyzer_for

# The same layout is read as a NumPy type in link_tables.py.
TITLE = struct.Struct("<QIB?")  # code, lead, length, whether it needs a capital


def title_records(id: str, title: str, metadata: Metadata) -> bytes:
    """The codes by which mentions of an object are found. They depend on the analyzer."""
    analyzer = analyzer_for(metadata["language"])
    records = set()
    for name in mention_names(id, title, metadata):
        terms = analyzer.terms(name)
        words = [
            stem for stem in terms.stems.split() if stem not in analyzer.stop_words and not stem.isdigit()
        ]
        if len("".join(words).encode()) >= 3 and (code := title_code(terms.codes)):
            records.add(TITLE.pack(*code, len(words) < 2))
    return b"".join(sorted(records))


def mention_names(id: str, title: str, metadata: Metadata) -> set[str]:
    """What other texts may call a document: its title, with and without trimmings, and its file's name."""
    if metadata["type"] != "document":
        return set()
    file_name = legible(os.path.basename(id))
    plain = plain_title(title).partition(" (")[0]
    short = plain.partition(", ")[0]  # of a place, without its region
    return {
        title,
        plain,
        short if " " in short else plain,
        file_name,
        os.path.splitext(file_name)[0],
        *metadata.get("aliases", ()),
    }
