"""The command line. Each module of `commands` is a command; only the one invoked is imported."""

import io
import os
import pkgutil
import sys
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from openbell import __version__
from openbell.compiled import activate
from openbell.errors import UserError

SUMMARY = "An NYSE exchange simulator: FIX in, the filed rules, market data out."


def command_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).with_name("commands"))])
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows code page lacks most characters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _dispatch(sys.argv[1:])
    except UserError as error:
        for line in str(error).splitlines():
            print(f"openbell: {line}", file=sys.stderr)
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
    first = arguments[0] if arguments else "--help"
    names = command_names()
    form = activate()
    if first == "--version":
        print(f"openbell {__version__} ({form})")
    elif first in ("--help", "-h"):
        print(_overview(names))
    elif first in names:
        from typer.main import get_command

        app = import_module(f"openbell.cli.commands.{first}").app
        app._add_completion = False
        command = get_command(app)
        for each in (command, *getattr(command, "commands", {}).values()):
            for parameter in each.params:
                if getattr(parameter, "is_flag", False):
                    parameter.metavar = ""  # or the help suggests that it takes a <bool>
        command.main(
            arguments[1:], prog_name=f"openbell {first}", help_option_names=["-h", "--help"]
        )
    else:
        near = get_close_matches(first, names, n=1)
        hint = f" (did you mean {near[0]}?)" if near else ""
        raise UserError(f"{first!r} is not a command{hint}; the commands are {', '.join(names)}")


def _overview(names: list[str]) -> str:
    """A command's line is the first line of its module's docstring, read without importing it."""
    import ast

    lines = ["Usage: openbell COMMAND [OPTIONS]", "", SUMMARY, "", "Commands:"]
    for name in names:
        source = Path(__file__).with_name("commands").joinpath(f"{name}.py").read_text("utf-8")
        summary = (ast.get_docstring(ast.parse(source)) or "").partition("\n")[0]
        lines.append(f"  {name:<12}{summary}")
    lines += ["", "`openbell COMMAND --help` lists its options; `openbell --version` the version."]
    return "\n".join(lines)
