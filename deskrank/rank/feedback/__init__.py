"""Reformulates a query from the hits that were marked."""
