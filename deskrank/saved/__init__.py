"""Saved searches and named collections: the user's own data, which no rebuild touches."""
