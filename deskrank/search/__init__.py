"""Serves one request. It chooses the default ranking or a published method, and presents the result."""
