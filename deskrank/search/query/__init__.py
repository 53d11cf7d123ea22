"""A parsed query, resolved against one index."""
