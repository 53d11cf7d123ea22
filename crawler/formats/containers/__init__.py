"""Reads files that contain other files."""
