"""One module a command. Each has a typer `app`, and a docstring that is its line in --help."""
