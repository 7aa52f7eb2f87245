"""Logs go to standard error through structlog: readable lines, or one JSON object a line."""

import logging
import sys
import traceback
from contextlib import suppress
from typing import Any, TextIO, cast

import structlog
from structlog.typing import EventDict, ExcInfo, Processor

from openbell.config.control import LogConfig
from openbell.text import printable

SECRET_KEYS = frozenset({"token", "password", "authorization"})


def configure_logs(config: LogConfig) -> None:
    level = logging.getLevelNamesMapping()[config.level.upper()]
    processors: list[Processor] = [structlog.processors.add_log_level, _mask_secrets]
    if config.format == "json":
        processors += [
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    else:
        processors += [
            structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False),
            _escape_controls,
            structlog.dev.ConsoleRenderer(
                colors=sys.stderr.isatty() and sys.platform != "win32",
                sort_keys=False,
                exception_formatter=_plain_traceback,
            ),
        ]
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(cast(TextIO, _Lossy(sys.stderr))),
        cache_logger_on_first_use=True,
    )
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[_Relay()], force=True)
    logging.captureWarnings(True)


class _Lossy:
    """A log on a full disk, or a pipe that has closed, loses its lines and stops nothing."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        with suppress(OSError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()


class _Relay(logging.Handler):
    """Passes on what uvicorn and asyncio log, so that JSON logs hold nothing but JSON."""

    def emit(self, record: logging.LogRecord) -> None:
        extra = {"exc_info": record.exc_info} if record.exc_info else {}
        structlog.get_logger().log(record.levelno, record.getMessage().strip(), **extra)


def _mask_secrets(_logger: Any, _method: str, event: EventDict) -> EventDict:
    for key in SECRET_KEYS & event.keys():
        event[key] = "**********"
    return event


def _plain_traceback(out: TextIO, error: ExcInfo) -> None:
    """structlog's own shows local variables, which may hold a password, and escapes nothing."""
    lines = "".join(traceback.format_exception(*error)).rstrip("\n").split("\n")
    out.write("".join(f"\n{printable(line)}" for line in lines))


def _escape_controls(_logger: Any, _method: str, event: EventDict) -> EventDict:
    """A client's text must not forge a line or drive the terminal."""
    for key, value in event.items():
        if isinstance(value, str) and not value.isprintable():
            event[key] = printable(value)
    return event
