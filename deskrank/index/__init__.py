"""The store, the text engines, and updating them together."""
