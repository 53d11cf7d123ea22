"""Filter pipelines: the GID language, its algebra, optimizer and execution (Varadarajan 2009, §5.3)."""
