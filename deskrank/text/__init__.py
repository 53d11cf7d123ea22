"""The one analyzer, and the query language."""
