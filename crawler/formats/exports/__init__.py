"""Reads what apps export: conversations, notes and bookmarks. Each is told by its shape."""
