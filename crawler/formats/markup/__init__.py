"""Reads Markdown, notebooks, reStructuredText, Org and LaTeX."""
