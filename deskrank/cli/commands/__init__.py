"""The subcommands, a module for each feature. `deskrank.cli.app` lists them."""
