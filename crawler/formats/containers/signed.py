"""Reads a file of any format inside a digital signature (CMS, RFC 5652). The signature is not verified."""

import os
from collections.abc import Iterator

from crawler import formats
from crawler.model import Document, Problem, Unreadable
from crawler.source import Source

ENCRYPTED = "locked by encryption"

_ENCRYPTED_TYPES = ("enveloped_data", "authenticated_enveloped_data", "encrypted_data")


def read(source: Source) -> Iterator[Document | Problem]:
    content = signed_content(source.read())
    name = os.path.splitext(source.name)[0]
    yield from formats.read(source.as_container().inner(source.id, name, content))


def signed_content(data: bytes) -> bytes:
    """Returns what was signed, or nothing if there are only certificates.

    Raises `Unreadable` if it is encrypted or damaged.
    """
    from asn1crypto.cms import ContentInfo  # slow to import, and most mail never needs it

    try:
        envelope = ContentInfo.load(data)
        kind = envelope["content_type"].native
        if kind == "signed_data":
            return bytes(envelope["content"]["encap_content_info"]["content"].native or b"")
    except (ValueError, TypeError, KeyError) as error:
        raise Unreadable("damaged: its signature cannot be parsed") from error
    raise Unreadable(ENCRYPTED if kind in _ENCRYPTED_TYPES else f"unsupported format: CMS type {kind}")
