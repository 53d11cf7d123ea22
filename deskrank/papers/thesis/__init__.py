"""The summaries and composed pages of Varadarajan 2009, §5.1."""
