"""The command line. Each command is a Typer app, and only the one invoked is imported."""

import io
import os
import sys
from difflib import get_close_matches
from importlib import import_module
from typing import Final

from openbell import FORM, __version__
from openbell.errors import UserError
from openbell.text import printable

COMMANDS: Final = {
    "calibrate": "Print the live market's settings for each symbol of a real day.",
    "certify": "Test your own FIX client against a plan.",
    "config": "Check a configuration, and print it as it would be in force.",
    "dictionary": "Write a FIX dialect's data dictionary, for QuickFIX or QuickFIX/J.",
    "diff": "Play a journal under two rulebooks, and list the orders that fare differently.",
    "explain": "Tell an order's life, with the rule behind each step.",
    "export": "Write a journal as a scenario, so that a run seen once becomes a test.",
    "feed": "Print the feed's packets, live or from a capture.",
    "import": "Play a production FIX log here, and show where the reports differ.",
    "inspect": "Serve the console, read-only, at any moment of a journal.",
    "load": "Measure a running venue's throughput or latency over FIX.",
    "order": "Send one order over FIX, and print its reports.",
    "quotes": "Check quote or trade files, and print what was understood of them.",
    "replay": "Match a journal's input again, and print the run's FIX reports.",
    "report": "Measure a run's execution quality, and list what its sessions did wrong.",
    "run": "Run scenario files, each on a venue of its own.",
    "serve": "Run the venue: the sandbox, or what a configuration asks for.",
    "study": "Run a command over many seeds or real days, or compare two commands.",
    "tables": "Write a run's orders, events, fills, quotes and tape as CSV or Parquet.",
    "watch": "Show a symbol's live book, from the feed.",
}
HELP_OPTIONS: Final = ["-h", "--help"]
OVERVIEW: Final = """Usage: openbell COMMAND [OPTIONS]

An NYSE exchange simulator: FIX in, the filed rules, market data out.

Commands:
{}

`openbell COMMAND --help` lists its options; `openbell --version` the version."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows code page lacks most characters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _dispatch(sys.argv[1:])
    except UserError as error:
        for line in str(error).splitlines():
            print(f"openbell: {printable(line)}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader of our output has gone. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        print(f"openbell: {subject}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def _dispatch(arguments: list[str]) -> None:
    name = arguments[0] if arguments else "--help"
    if name in COMMANDS:
        _run(name, arguments[1:])
    elif name == "--version":
        print(f"openbell {__version__} ({FORM})")
    elif name in HELP_OPTIONS:
        print(OVERVIEW.format("\n".join(f"  {key:<12}{text}" for key, text in COMMANDS.items())))
    else:
        near = get_close_matches(name, COMMANDS, n=1)
        hint = f" (did you mean {near[0]}?)" if near else ""
        raise UserError(f"{name!r} is not a command{hint}; the commands are {', '.join(COMMANDS)}")


def _run(name: str, arguments: list[str]) -> None:
    from typer.main import get_command

    command = get_command(import_module(f"openbell.cli.commands.{name}").app)
    for each in (command, *getattr(command, "commands", {}).values()):
        context = each.context_class(each, help_option_names=HELP_OPTIONS)
        for parameter in each.get_params(context):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""  # or the help suggests that it takes a <bool>
    command.main(arguments, prog_name=f"openbell {name}", help_option_names=HELP_OPTIONS)
