"""Summaries made for the query."""
