"""Turns text into terms. Indexing and queries use the same analyzer."""
