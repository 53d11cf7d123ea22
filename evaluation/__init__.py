"""Measures the ranking on labelled collections, and fits its weights. docs/ranking.md gives the method."""
