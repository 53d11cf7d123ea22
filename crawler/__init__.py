"""Turns files into documents, passages and links. It is internal to deskrank, and imports nothing from it."""
