"""The distance between two lists of answers."""
