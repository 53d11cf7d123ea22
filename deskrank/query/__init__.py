"""Parses a query, and resolves its words and filters against one index."""
