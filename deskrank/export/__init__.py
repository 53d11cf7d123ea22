"""Answers in; JSON, plain text and files out."""
