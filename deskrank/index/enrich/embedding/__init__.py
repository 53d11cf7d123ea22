"""Sections as vectors: the model, the text that it is given, and the search for the nearest."""
