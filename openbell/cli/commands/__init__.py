"""One module for each of openbell.cli.COMMANDS. Each has a Typer `app`."""
