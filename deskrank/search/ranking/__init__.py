"""Ranks single objects, and explains their ranks."""
