"""`mcp`: the server for agents."""

import signal
from importlib.util import find_spec

from deskrank import BadRequest, Library
from deskrank.cli.subcommand import index_option, subcommand


@subcommand()
def mcp() -> None:
    """Serve the index to agents, by MCP on standard input and output."""
    if find_spec("mcp") is None:
        raise BadRequest("the MCP server needs an optional extra. Install it: pip install 'deskrank[mcp]'")
    from deskrank.mcp_server import server

    # The SDK would wait for a line of input before it stopped, and there is nothing to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with Library(index_option()) as library:
        server(library).run()
