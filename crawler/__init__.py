"""Files in; documents, passages and links out. Internal to deskrank, and imports nothing from it."""
