"""Reads address books and calendars, which share one syntax."""
