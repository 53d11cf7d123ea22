"""The full-text engines, and the matches that both can run."""
