"""The typed graph of links, and the flow of authority along it."""
