"""Reads the text of scans and pictures. It needs the extra `deskrank[ocr]`."""
