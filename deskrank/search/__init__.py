"""Answers a request from a snapshot: the index below, and ranking and answers put to work."""
