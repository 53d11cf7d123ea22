"""Reads web pages and EPUB books."""
