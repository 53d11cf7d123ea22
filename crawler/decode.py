"""Bytes to text."""


def decode_text(data: bytes) -> str:
    return data.decode("utf-8-sig", "replace").replace("\r\n", "\n")


def decode_html(data: bytes) -> str:
    return decode_text(data)
