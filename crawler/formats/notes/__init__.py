"""Reads what note-taking programs save, besides Markdown."""
