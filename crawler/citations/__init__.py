"""Reads what a paper cites: its reference list, and the sentences that point into that list."""
