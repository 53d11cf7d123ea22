"""Reads CSV files and SQLite databases, a row at a time."""
