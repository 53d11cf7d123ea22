"""Reads BibTeX and DBLP, as papers with authors, venues and citations."""
