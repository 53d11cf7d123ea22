"""Turns ranked nodes into what the user reads: hits, summaries and composed pages."""
