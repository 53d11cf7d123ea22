"""The terminal UI. It calls `Library`, and nothing below it."""
