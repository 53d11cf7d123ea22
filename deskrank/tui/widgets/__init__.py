"""The regions of the search screen. Each shows what it is given, and searches nothing."""
