"""A running venue, with clients that know how to reach it."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack

from openbell.client import (
    AsyncControlClient,
    AsyncFixClient,
    ClientError,
    ControlClient,
    FixClient,
)
from openbell.client.feed import FeedClient, SipClient
from openbell.testing import _evidence
from openbell.testing._process import ServerProcess
from openbell.testing._report import Report
from openbell.testing._settings import HOST, Settings


class FixOptions(TypedDict, total=False):
    """As for FixClient. What is not given follows the session's configuration."""

    target: str
    version: Literal["FIX.4.2", "FIX.4.4"]
    dialect: Literal["standard", "pillar"]
    mpid: str | None
    password: str | None
    heartbeat_s: int
    timeout_s: float
    id_prefix: str | None
    lockstep: bool


class Venue:
    """Starts a server on free loopback ports: an open market on a manual clock.

    `config` is a TOML file. `settings` are its sections as dicts and lists, and the keys
    `rulebook`, `amendments_off`, `amendments_on`, `auctions` and `seed`. Relative paths start from
    `cwd`. Raises StartFailed.
    """

    def __init__(
        self,
        config: str | PathLike[str] | None = None,
        *,
        cwd: str | PathLike[str] | None = None,
        **settings: Any,
    ) -> None:
        self._settings = Settings(config and Path(cwd or "", config), settings)
        journal = not self._settings.names_data_dir
        self._server = ServerProcess(self._settings.arguments, Path(cwd) if cwd else None, journal)
        self.host = HOST
        self.ports = self._server.ports
        self.url = f"http://{HOST}:{self.ports['control']}"
        self.fix_address = (HOST, self.ports["fix"])
        self.feed_address = (HOST, self.ports["feed"])
        self.control = ControlClient(self.url, self._settings.token)
        self.async_control = AsyncControlClient(self.url, self._settings.token)
        self._clients = ExitStack()
        self._connected: dict[str, FixClient] = {}
        self._given: dict[str, FixOptions] = {}
        self._mark()
        try:
            info = self.control.venue()
            self._configured = {each.comp_id: each for each in self.control.sessions()}
        except BaseException:
            self.close()
            raise
        self.comp_id = info.comp_id
        self.rulebook = info.rulebook
        self.venues = info.venues

    def __repr__(self) -> str:
        return f"<Venue {self.rulebook}, FIX port {self.ports['fix']}, {self.url}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def running(self) -> bool:
        return self._server.status is None

    def fix(self, comp_id: str | None = None, **options: Unpack[FixOptions]) -> FixClient:
        """A logged-on client: by default of the first session. The same one, while it is on."""
        comp_id = comp_id or self._first_session()
        client = self._connected.get(comp_id)
        if client is not None and client.logged_on:
            if options and options != self._given[comp_id]:
                raise ValueError(f"{comp_id} is logged on with other options: close() it first")
        else:
            client = FixClient(comp_id, *self.fix_address, **self._options(comp_id, options))
            self._connected[comp_id] = self._clients.enter_context(client)
            self._given[comp_id] = options
        return client

    def async_fix(
        self, comp_id: str | None = None, **options: Unpack[FixOptions]
    ) -> AsyncFixClient:
        """For `async with`, which logs it on and out on the caller's own loop."""
        comp_id = comp_id or self._first_session()
        return AsyncFixClient(comp_id, *self.fix_address, **self._options(comp_id, options))

    def feed(self, venue: str | None = None) -> FeedClient:
        """A reader of the Integrated Feed's stream, with every book as it now stands.

        `venue` is a MIC, and by default the first venue's.
        """
        if venue not in (None, *self.venues):
            raise ValueError(f"unknown venue {venue!r}; choose from {', '.join(self.venues)}")
        address = (HOST, self.ports.get(f"{venue}.feed", self.ports["feed"]))
        client = self._clients.enter_context(FeedClient(address))
        client.wait_for()
        return client

    def sip(self) -> SipClient:
        """A reader of the consolidated feeds' streams, with the quotes as they now stand."""
        if "cqs" not in self.ports:
            raise ValueError("this venue has no consolidated feeds: give it sip={}")
        streams = (HOST, self.ports["cqs"]), (HOST, self.ports["cts"])
        client = self._clients.enter_context(SipClient(*streams))
        client.wait_for()
        return client

    def reset(self) -> None:
        """Close the clients made here, and put the market back as it was at the start.

        A session that is not logged on starts again from sequence number 1.
        """
        self._close_clients()
        self.control.reset()
        for session in self.control.call("GET", "/sessions"):
            used = (session["next_inbound"], session["next_outbound"]) != (1, 1)
            if used and not session["logged_on"]:
                self.control.set_sequence(session["comp_id"], inbound=1, outbound=1)
        self._mark()

    def report(
        self,
        *,
        session: str | None = None,
        symbol: str | None = None,
        parent_tag: int | None = None,
        html: str | PathLike[str] | None = None,
        **thresholds: float,
    ) -> Report:
        """What `openbell report` says of all since the last reset. `html` also gets its page."""
        for client in self._connected.values():
            if client.logged_on:
                with suppress(ClientError, TimeoutError):
                    client.sync()  # so that the venue has all that it has sent
        found = self.control.call(
            "GET", "/report", session=session, symbol=symbol, parent_tag=parent_tag,
            thresholds=",".join(f"{name}={value}" for name, value in thresholds.items()),
            page="true" if html else None,
        )  # fmt: skip
        if html:
            Path(html).write_text(found["page"], encoding="utf-8")
        return Report(found["executions"], found["findings"], found["sessions"], found["summary"])

    def evidence(self) -> dict[str, str]:
        """By title: the FIX messages, the orders explained and the log, since the last reset."""
        sections = {}
        try:
            sections["FIX messages"] = _evidence.messages(self.control, self._since)
            sections["orders"] = _evidence.orders(self.control)
        except (ClientError, TimeoutError) as error:
            status = self._server.status
            ended = "" if status is None else f"\nThe server ended with exit status {status}."
            sections["venue"] = f"{error}{ended}"
        sections["server log"] = _evidence.last_lines(self._server.log(self._logged))
        return {title: text for title, text in sections.items() if text}

    def close(self) -> None:
        try:
            self._close_clients()
            self.control.close()
            self.async_control._client.close()
        finally:
            self._server.stop()

    def _close_clients(self) -> None:
        if any(client.logged_on for client in self._connected.values()):
            with suppress(ClientError, TimeoutError):
                self.control.clear_faults()  # one might hold back the answer to a Logout
        self._connected.clear()
        with suppress(ClientError):  # a test may have broken a session on purpose
            self._clients.close()

    def _mark(self) -> None:
        self._since = datetime.now(UTC)
        self._logged = self._server.log_size
        self._prefixes: Iterator[str] = (f"C{number}-" for number in itertools.count(1))

    def _first_session(self) -> str:
        traders = (name for name, each in self._configured.items() if not each.drop_copy_of)
        return next(traders, "BROKER1")

    def _options(self, comp_id: str, given: FixOptions) -> dict[str, Any]:
        """ClOrdIDs are counted, not drawn, so that a test's messages repeat from run to run."""
        options: dict[str, Any] = {"target": self.comp_id, "id_prefix": next(self._prefixes)}
        if (session := self._configured.get(comp_id)) is not None:
            options |= {
                "target": session.target,
                "version": session.fix_version,
                "dialect": session.dialect,
                "mpid": session.mpid,
                "password": self._settings.password(comp_id),
            }
        return options | dict(given)
