"""The command line. It calls `Library` and nothing below it, and loads only what one command needs."""

from deskrank.cli.running import main

__all__ = ["main"]
