"""A log's messages and this venue's reports, in a temporary database, so that any log fits."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple

from gateway.wire.timestamps import read_timestamp
from openbell.errors import UserError
from openbell.importing.logs import Logged
from openbell.model.durations import MINUTE
from openbell.model.tags import ADMIN_TYPES
from openbell.model.times import FIRST_YEAR, LAST_YEAR, to_date

NEW_ORDER: Final = "D"
REQUESTS: Final = (NEW_ORDER, "F", "G", "q")
LOGON: Final = "A"
LOGOUT: Final = "5"
REPORTS: Final = ("8", "9", "r", "3", "j")
_SKEW_NS: Final = MINUTE  # by which a venue's clock may be behind its client's

_TABLES: Final = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE logged (
    identity TEXT UNIQUE, sender TEXT, target TEXT, type TEXT, time INTEGER, place TEXT, pairs TEXT
);
CREATE TABLE requests (session TEXT, name TEXT, number TEXT, time INTEGER, chain INTEGER);
CREATE INDEX by_name ON requests (session, name, time);
CREATE INDEX by_number ON requests (session, number, time);
CREATE TABLE chains (session TEXT, time INTEGER, place TEXT, pairs TEXT);
CREATE TABLE reports (chain INTEGER, ours INTEGER, time INTEGER, place TEXT, pairs TEXT);
CREATE INDEX by_chain ON reports (chain, ours);
"""


class Message(NamedTuple):
    session: str  # the client's CompID
    time_ns: int
    place: str
    pairs: list[tuple[int, str]]

    @property
    def fields(self) -> dict[int, str]:
        return dict(reversed(self.pairs))  # Where a tag repeats, this has its first value.


@dataclass
class Client:
    """The side of a session that sent orders."""

    comp_id: str
    target: str
    version: str = ""
    mpids: dict[str, None] = field(default_factory=dict)  # as OnBehalfOfCompID gave them
    has_badge: bool = False
    saw_pillar: bool = False  # the venue sent tags that only Pillar has


class Store:
    """A chain is one order with its cancels and replaces, or one mass cancel."""

    def __init__(self, folder: Path) -> None:
        self._db = sqlite3.connect(folder / "log.sqlite")
        self._db.executescript(_TABLES)
        self.messages = self.repeats = 0
        self.last_ns = 0
        self._latest: dict[tuple[str, str], int] = {}
        self._other_types: Counter[tuple[str, str, str]] = Counter()

    def close(self) -> None:
        self._db.close()

    def add_file(self, messages: Iterable[Logged]) -> None:
        """A resent message counts once, at the time when it was first sent."""
        self._latest.clear()
        for place, pairs in messages:
            fields = dict(reversed(pairs))
            sender, target, kind = fields.get(49), fields.get(56), fields[35]
            if not (sender and target):
                raise UserError(
                    f"{place}: the message lacks SenderCompID (49) or TargetCompID (56)"
                )
            is_resent = fields.get(43) == "Y"
            stated_ns = time_ns = _time_of(
                fields, 122 if is_resent and 122 in fields else 52, place
            )
            if not is_resent:  # A clock that was set back must not put a cancel before its order.
                time_ns = max(time_ns, self._latest.get((sender, target), 0))
                self._latest[sender, target] = time_ns
            self.messages += 1
            self.last_ns = max(self.last_ns, time_ns)
            if kind not in (*REQUESTS, *REPORTS, LOGON, LOGOUT):
                self._other_types[sender, target, kind] += kind not in ADMIN_TYPES
                continue
            when = to_date(stated_ns) if 11 in fields else stated_ns
            identity = repr((sender, target, kind, when, *map(fields.get, (34, 11, 17, 45))))
            if kind == LOGON:
                pairs = [pair for pair in pairs if pair[0] not in (554, 925)]
            row = identity, sender, target, kind, time_ns, place, json.dumps(pairs)
            added = self._db.execute("INSERT OR IGNORE INTO logged VALUES (?,?,?,?,?,?,?)", row)
            self.repeats += not added.rowcount

    def clients(self) -> list[Client]:
        query = "SELECT sender, target FROM logged WHERE type IN (?,?,?,?) GROUP BY 1, 2"
        return [Client(*row) for row in self._db.execute(query, REQUESTS).fetchall()]

    def unplayed(self, clients: list[Client]) -> dict[str, int]:
        """The clients' other application messages, counted by type."""
        counts: Counter[str] = Counter()
        for (sender, target, kind), count in self._other_types.items():
            if any((each.comp_id, each.target) == (sender, target) for each in clients):
                counts[kind] += count
        return dict(+counts)

    def sent(self, clients: list[Client]) -> Iterator[Message]:
        """The clients' requests, Logons and Logouts, in the order of their times."""
        ways = {(each.comp_id, each.target) for each in clients}
        query = "SELECT * FROM logged WHERE type IN (?,?,?,?,?,?) ORDER BY time, rowid"
        for _, sender, target, _, *rest in self._db.execute(query, (*REQUESTS, LOGON, LOGOUT)):
            if (sender, target) in ways:
                yield _message(sender, *rest)

    def received(self, clients: list[Client]) -> Iterator[Message]:
        ways = {(each.target, each.comp_id) for each in clients}
        query = "SELECT * FROM logged WHERE type IN (?,?,?,?,?) ORDER BY time, rowid"
        for _, sender, target, _, *rest in self._db.execute(query, REPORTS):
            if (sender, target) in ways:
                yield _message(target, *rest)

    def add_request(self, request: Message) -> int:
        """Returns its chain, or 0 if it is about an order that the log does not start."""
        fields, session, time_ns = request.fields, request.session, request.time_ns
        name = fields.get(11, "")
        if 41 in fields and fields[35] != NEW_ORDER:
            chain = self._chain("name", session, fields[41], time_ns)
            if not chain:
                return 0
        else:  # A ClOrdID that is used again in one day goes on with the same chain.
            chain = self._chain("name", session, name, time_ns, same_day=True)
        if not chain:
            row = session, time_ns, request.place, json.dumps(request.pairs)
            chain = self._db.execute("INSERT INTO chains VALUES (?,?,?,?)", row).lastrowid or 0
        named = session, name, fields.get(34), time_ns, chain
        self._db.execute("INSERT INTO requests VALUES (?,?,?,?,?)", named)
        return chain

    def add_report(self, report: Message, ours: bool, chain: int = 0) -> bool:
        """False if it answers no request of the log."""
        fields, by_ns = report.fields, report.time_ns + (0 if ours else _SKEW_NS)
        for column, tag in (("name", 11), ("name", 41), ("name", 379), ("number", 45)):
            if not chain and tag in fields and not (ours and tag == 45):
                is_of_request = tag != 45 or fields.get(372, NEW_ORDER) in REQUESTS
                chain = self._chain(column, report.session, fields[tag], by_ns) * is_of_request
        if chain:
            row = chain, ours, report.time_ns, report.place, json.dumps(report.pairs)
            self._db.execute("INSERT INTO reports VALUES (?,?,?,?,?)", row)
        return chain > 0

    def chains(self) -> Iterator[tuple[int, Message]]:
        """Each with its first request."""
        for chain, *row in self._db.execute("SELECT rowid, * FROM chains ORDER BY rowid"):
            yield chain, _message(*row)

    def reports(self, chain: int, ours: bool) -> Iterator[Message]:
        query = "SELECT time, place, pairs FROM reports WHERE chain = ? AND ours = ? ORDER BY rowid"
        return (_message("", *row) for row in self._db.execute(query, (chain, ours)))

    def _chain(
        self, column: str, session: str, value: str, by_ns: int, same_day: bool = False
    ) -> int:
        query = (
            f"SELECT chain, time FROM requests WHERE session = ? AND {column} = ? AND time <= ? "
            "ORDER BY time DESC, rowid DESC LIMIT 1"
        )
        row = self._db.execute(query, (session, value, by_ns)).fetchone()
        return 0 if row is None or (same_day and to_date(row[1]) != to_date(by_ns)) else int(row[0])


def _message(session: str, time_ns: int, place: str, pairs: str) -> Message:
    return Message(session, time_ns, place, [(tag, value) for tag, value in json.loads(pairs)])


def _time_of(fields: dict[int, str], tag: int, place: str) -> int:
    text = fields.get(tag, "")
    time_ns = read_timestamp(text)
    if time_ns is None or not FIRST_YEAR < int(text[:4]) < LAST_YEAR:
        raise UserError(
            f"{place}: tag {tag} should be a UTC time such as 20260302-16:00:00.000, "
            f"not {text[:40]!r}"
        )
    return time_ns
