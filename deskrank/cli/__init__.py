"""The command line. It calls `Library` and nothing below it."""

from deskrank.cli.running import main

__all__ = ["main"]
