"""Address books and calendars, which share one syntax."""
