"""Reads office documents, slides and spreadsheets."""
