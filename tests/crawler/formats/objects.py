"""Reads a file of many objects, for the tests of bibliographies, tables and databases."""

from typing import NamedTuple

from crawler import formats
from crawler.model import Document, Problem
from crawler.source import Source


class Found(NamedTuple):
    objects: dict  # by id, without the file's path and its #
    problems: list


def read_objects(path, content=None, mappings=()):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    items = list(formats.read(Source.of_file(str(path), mappings=tuple(map(str, mappings)))))
    documents = [item for item in items if isinstance(item, Document)]
    objects = {document.id.removeprefix(str(path)).removeprefix("#"): document for document in documents}
    assert len(objects) == len(documents), "an id is used twice"
    return Found(objects, [item for item in items if isinstance(item, Problem)])


def targets(document, link_type):
    return [link.target.rpartition("#")[2] for link in document.links if link.type == link_type]


def searched(document):
    return " ".join(passage.text for passage in document.passages)
