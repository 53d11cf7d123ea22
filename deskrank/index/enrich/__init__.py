"""Slow work that follows an update: embeddings, and the text of scans."""
