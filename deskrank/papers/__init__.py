"""The published methods, as they are printed. A default search runs none of them."""
