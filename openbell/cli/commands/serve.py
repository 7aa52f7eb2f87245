"""Run the venue: the sandbox, or what a configuration asks for."""

import gc
import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from openbell import FORM, __version__
from openbell.cli.configuring import configured
from openbell.cli.options import ConfigOption, QuotesOption, SetOption, TradesOption, WithTrades
from openbell.compiled import COMPILED, pure_is_asked_for
from openbell.config import Config
from openbell.config.cautions import cautions
from openbell.config.control import is_loopback

app = typer.Typer(add_completion=False)

MOST_NAMED = 8
HOW_TO_COMPILE = "For speed, run `make compile` in a checkout, or reinstall with a C compiler"


@app.command(cls=WithTrades)
def serve(
    file: ConfigOption = None,
    pairs: SetOption = None,
    quotes: QuotesOption = None,
    trades: TradesOption = None,
    ready_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Gets the ports, as JSON, once every socket listens."),
    ] = None,
    stop_on_eof: Annotated[
        bool,
        typer.Option("--stop-on-eof", help="Also stop when standard input closes: for a harness."),
    ] = False,
) -> None:
    """Run the venue until SIGINT or SIGTERM. With no configuration it is the sandbox."""
    gc.disable()  # imports make no garbage; the server turns it on again
    config = configured(file, pairs, quotes, trades)
    # Imported here, so that --help and a mistake in the configuration do not wait for them.
    with _without("rich"):  # structlog would import it for tracebacks that the log never uses
        import structlog

    from openbell.logs import configure_logs
    from openbell.server import serve as run

    configure_logs(config.log)
    if not (is_loopback(config.control.host) or config.control.token):
        structlog.get_logger().warning("the control API has no token", host=config.control.host)
    for caution in cautions(config):
        structlog.get_logger().warning(caution)

    def announce(ports: dict[str, int]) -> None:
        if not (FORM == COMPILED or pure_is_asked_for()):
            structlog.get_logger().warning(f"running as {FORM}. {HOW_TO_COMPILE}")
        if config.log.format == "text":
            print(banner(config, ports), flush=True)
        if stop_on_eof:
            threading.Thread(target=_stop_at_end_of_input, daemon=True).start()

    sys.exit(run(config, ready_file, announce))


@contextmanager
def _without(package: str) -> Iterator[None]:
    """Meanwhile a package that is not yet imported seems not to be installed."""
    if package in sys.modules:
        yield
        return
    sys.modules[package] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[package]


def _stop_at_end_of_input() -> None:
    """A pipe closes however its holder ends, so a killed harness leaves no server behind."""
    with suppress(OSError):
        while os.read(0, 4096):
            pass
    signal.raise_signal(signal.SIGTERM)


def banner(config: Config, ports: dict[str, int]) -> str:
    fix = _address(config.fix.host, ports["fix"])
    url = f"http://{_address(config.control.host, ports['control'])}"
    symbols = [each.symbol for each in config.symbols]
    senders = [each.comp_id for each in config.sessions]
    anyone = ", or any other name" if senders else "any name"
    rows = {
        "FIX": f"{fix}  TargetCompID {config.venue.comp_id}",
        "SenderCompID": _some(senders) + (anyone if config.fix.accept_unknown else ""),
        "Feed": _address(config.feed.host, ports["feed"]),
        **{
            each.mic: f"rulebook {each.rulebook}, TargetCompID {each.target()}, feed "
            + _address(each.feed.host, ports[f"{each.mic}.feed"])
            for each in config.venues
        },
        **{
            name.upper(): _address(config.feed.host, ports[name])
            for name in ("cqs", "cts")
            if name in ports
        },
        "Console": f"{url}/",
        "Control API": f"{url}/docs",
        "Symbols": _some(symbols),
    }
    title = f"openbell {__version__}: rulebook {config.venue.rulebook}, {config.clock.mode} clock"
    lines = [title, *(f"  {name:<14}{text or 'none'}" for name, text in rows.items())]
    if symbols and config.fix.accept_unknown:
        flags = "" if fix == "127.0.0.1:9878" else f" --fix {fix}"
        flags += "" if config.venue.comp_id == "XNYS" else f" --target {config.venue.comp_id}"
        lines.append(f"  {'Try':<14}openbell order buy 100 {shlex.quote(symbols[0])}{flags}")
    return "\n".join(lines)


def _address(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
