"""Options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from openbell.errors import UserError
from openbell.text import printable

DEFAULT_URL = "http://127.0.0.1:8080"

ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config", "-c", metavar="FILE", help="A TOML configuration. Without one, the sandbox."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override one key. May be repeated."),
]
QuotesOption = Annotated[
    list[Path] | None,
    typer.Option("--quotes", metavar="FILE", help="Replay these quotes. May be repeated."),
]
TradesOption = Annotated[
    str | None,
    typer.Option(
        "--trades", metavar="[FILE]", help="Run a real day, with the quote file's trades or FILE's."
    ),
]
UrlOption = Annotated[
    str, typer.Option("--url", envvar="OPENBELL_URL", metavar="URL", help="The control API.")
]
TokenOption = Annotated[
    str | None,
    typer.Option(
        "--token",
        envvar=["OPENBELL_TOKEN", "OPENBELL_CONTROL__TOKEN"],
        metavar="TOKEN",
        help="The control API's token, where one is set.",
    ),
]
JunitOption = Annotated[
    Path | None, typer.Option("--junit", metavar="FILE", help="Write the results as JUnit XML.")
]


@contextmanager
def client_errors() -> Iterator[None]:
    """Turns what openbell.client raises into a message for the user."""
    from openbell.client import ClientError

    try:
        yield
    except (ClientError, TimeoutError, ValueError) as error:
        raise UserError(printable(str(error))) from None


def host_and_port(address: str, default_host: str = "127.0.0.1") -> tuple[str, int]:
    """Read HOST:PORT, [IPv6]:PORT or a bare PORT."""
    host, _, port = address.rpartition(":")
    if "/" in host or not (port.isascii() and port.isdigit() and 0 < int(port) < 65536):
        raise UserError(f"{address!r} is not HOST:PORT, such as 127.0.0.1:9878")
    return host.strip("[]") or default_host, int(port)


def check_writable(*reports: Path | None) -> None:
    """Before a long run, not after it. An earlier run's report must not pass for this one's."""
    for report in filter(None, reports):
        if report.suffix.lower() in (".yaml", ".yml", ".toml", ".py"):
            raise UserError(f"{report} is no name for a report; is the report's own name missing?")
        report.parent.mkdir(parents=True, exist_ok=True)
        report.write_bytes(b"")


class WithTrades(TyperCommand):
    """Typer has no option whose value may be left out, so a bare --trades gets an empty one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        pairs = zip(args, [*args[1:], "-"], strict=False)
        given = [
            f"{arg}=" if arg == "--trades" and after[:1] == "-" else arg for arg, after in pairs
        ]
        return super().parse_args(ctx, given)
