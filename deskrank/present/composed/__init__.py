"""Composed pages: a few linked documents that answer together."""
