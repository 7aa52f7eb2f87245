"""The FIX client for asyncio. The blocking one runs this on a thread of its own."""

import asyncio
import itertools
import secrets
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, Literal, Self, TypeVar, Unpack

from openbell.client._errors import Disconnected, LogonRefused
from openbell.client._message import Fields, Message
from openbell.client._order import Order
from openbell.client._session import Session, timestamp
from openbell.client._tags import cancel_tags, lasting_tags, order_tags
from openbell.client._terms import Changes, Side, with_instructions
from openbell.model.term_table import PriceLike, TermKeywords
from openbell.model.times import to_datetime

T = TypeVar("T")
Tags = Mapping[int, object]


class OrderOptions(TermKeywords, total=False):
    cl_ord_id: str
    tags: Tags  # laid over the order's own; None takes a tag out
    venue: str  # a MIC, sent as ExDestination (100)
    wait: bool  # False: return at once, without a sync()


class AsyncFixClient:
    """One FIX session. It answers heartbeats and recovers gaps by itself.

    `inbox` has each application message and Reject once, in sequence. `log` has all that
    crossed the wire, both ways. `orders` are those sent with buy, sell or submit.
    """

    def __init__(
        self,
        comp_id: str,
        host: str = "127.0.0.1",
        port: int = 9878,
        *,
        target: str = "XNYS",
        version: Literal["FIX.4.2", "FIX.4.4"] = "FIX.4.2",
        dialect: Literal["standard", "pillar"] = "standard",
        mpid: str | None = None,
        password: str | None = None,
        heartbeat_s: int = 30,
        timeout_s: float = 10,
        id_prefix: str | None = None,
        lockstep: bool = False,
    ) -> None:
        if version not in ("FIX.4.2", "FIX.4.4"):
            raise ValueError(f"the version is FIX.4.2 or FIX.4.4, not {version!r}")
        if dialect not in ("standard", "pillar"):
            raise ValueError(f"the dialect is standard or pillar, not {dialect!r}")
        if dialect == "pillar" and not mpid:
            raise ValueError("the pillar dialect needs the session's mpid")
        self.comp_id = comp_id
        self.address = (host, port)
        self.timeout_s = timeout_s
        self.inbox: list[Message] = []
        self.log: list[Message] = []
        self.orders: list[Order] = []
        self._pillar = dialect == "pillar"
        self._mpid = mpid
        self._password = password
        self._heartbeat_s = heartbeat_s
        # The venue refuses a ClOrdID that an earlier run used today.
        prefix = f"{secrets.token_hex(4)}-" if id_prefix is None else id_prefix
        self._ids = (f"{prefix}{number}" for number in itertools.count(1))
        self._session = Session(version, comp_id, target, self._deliver, self._record)
        self._session.restarts_daily = self._pillar
        self._session.lockstep = lockstep
        self._step = ""  # the last that `next_step` gave
        self._by_id: dict[str, Order] = {}
        self._by_number: dict[str, tuple[Order, str]] = {}
        self._writer: asyncio.StreamWriter | None = None
        self._tasks: list[asyncio.Task[None]] = []
        self._changed = asyncio.Event()
        self._ended = "is not connected"
        self._numbered = False
        self._last_sent = self._last_heard = 0.0

    def __repr__(self) -> str:
        return f"<FIX session {self.comp_id}, which {self._ended or 'is connected'}>"

    @property
    def logged_on(self) -> bool:
        return self._session.logged_on

    @property
    def sequence(self) -> tuple[int, int]:
        """The next number to send, and the next expected. Set it to resume or to force a gap."""
        return self._session.next_out, self._session.next_in

    @sequence.setter
    def sequence(self, numbers: tuple[int, int]) -> None:
        self._session.next_out, self._session.next_in = numbers
        self._numbered = True

    async def connect(self, *, reset: bool | None = None, tags: Tags | None = None) -> None:
        """Log on. A first logon starts afresh, and a later one recovers all that was missed.

        Afresh means 141=Y, or on Pillar, which has no reset, taking up the venue's numbers.
        """
        if self.logged_on:
            raise ValueError(f"{self.comp_id} is already logged on")
        afresh = not self._numbered if reset is None else reset
        if afresh:
            self._session.restart_numbers(1, 0)
        fields: dict[int, object] = {98: 0, 108: self._heartbeat_s}
        if self._pillar:
            fields |= {553: self.comp_id, 554: self._password or "none"}
        else:
            fields |= {141: "Y" if afresh else None, 554: self._password}
        fields |= tags or {}
        try:
            await self._log_on(fields)
        except LogonRefused:
            expected = int((self._session.farewell or Message(())).get(789, 0))
            if not (self._pillar and afresh and expected > 1):
                raise
            self._session.restart_numbers(expected, 0)
            await self._log_on(fields)
        self._numbered = True
        await self.sync()

    async def close(self) -> None:
        """Log out, if logged on, and hang up."""
        if self.logged_on:
            self._session.send("5")
            with suppress(Disconnected, TimeoutError):
                await self._until(lambda: self._ended, "the answer to its Logout")
        await self.disconnect()

    async def disconnect(self) -> None:
        """Hang up without a Logout, as a crash would."""
        self._end("was disconnected by its own side")
        await asyncio.gather(*self._tasks, return_exceptions=True)
        self._tasks = []

    async def __aenter__(self) -> Self:
        if not self.logged_on:
            await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def send(self, msg_type: str, fields: Fields = ()) -> Message:
        """Send any message. The header is added, except for the tags that `fields` gives."""
        message = self._send(msg_type, fields)
        await self._flush()
        return message

    async def sync(self) -> None:
        """Return once all that the venue owes this session so far has arrived."""
        self._check_connected()
        barrier = self._session.raise_barrier()
        await self._until(
            lambda: self._session.barriers_passed >= barrier, "the answer to a TestRequest"
        )

    async def wait_for(self, condition: Callable[[], T], timeout_s: float | None = None) -> T:
        """For what comes later, such as a routed fill: `wait_for(lambda: order.done)`."""
        return await self._until(condition, "the condition to hold", timeout_s)

    async def next_step(self, timeout_s: float | None = None) -> datetime:
        """End the present step of a lockstep clock, and return the venue time of the next.

        By then, all that is owed has arrived. What is sent until the next call belongs to it.
        """
        session = self._session
        if not session.lockstep:
            raise ValueError("next_step needs a client that was made with lockstep=True")
        self._check_connected()
        if self._step and session.step == self._step:
            session.answer_step()
        self._step = ""
        self._step = await self._until(lambda: session.step, "the clock's next step", timeout_s)
        return to_datetime(int(self._step))

    async def submit(
        self,
        side: Side,
        quantity: int,
        symbol: str,
        price: PriceLike | None = None,
        *instructions: str,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """Send an order and sync. A reject is no error: see the order's `status` and `text`."""
        cl_ord_id = options.pop("cl_ord_id", None) or next(self._ids)
        wait = options.pop("wait", True)
        if venue := options.pop("venue", None):
            options["tags"] = {100: venue, **(options.get("tags") or {})}
        basics = {"side": side, "quantity": quantity, "symbol": symbol, "price": price}
        terms = basics | with_instructions(instructions, options)
        fields = {11: cl_ord_id, **order_tags(terms, self._pillar)}
        order = Order(str(fields[11]), terms, self._pillar)
        self._request(order, "D", fields)
        self.orders.append(order)
        await (self.sync() if wait else self._flush())
        return order

    async def buy(
        self,
        quantity: int,
        symbol: str,
        price: PriceLike | None = None,
        *instructions: str,
        **options: Unpack[OrderOptions],
    ) -> Order:
        return await self.submit("buy", quantity, symbol, price, *instructions, **options)

    async def sell(
        self,
        quantity: int,
        symbol: str,
        price: PriceLike | None = None,
        *instructions: str,
        **options: Unpack[OrderOptions],
    ) -> Order:
        return await self.submit("sell", quantity, symbol, price, *instructions, **options)

    async def cancel(
        self,
        order: Order,
        *,
        cl_ord_id: str | None = None,
        tags: Tags | None = None,
        wait: bool = True,
    ) -> Order:
        """If the venue refuses, the order's `refusal` says why."""
        fields = {**cancel_tags(_standing(order), self._pillar), **(tags or {})}
        return await self._change(order, cl_ord_id, None, fields, wait)

    async def replace(
        self,
        order: Order,
        *,
        cl_ord_id: str | None = None,
        tags: Tags | None = None,
        wait: bool = True,
        **changes: Unpack[Changes],
    ) -> Order:
        """Terms that are not named stay as they are. If refused, `refusal` says why."""
        standing = _standing(order)
        terms = {**standing, **changes, "tags": {**lasting_tags(standing, changes), **(tags or {})}}
        return await self._change(order, cl_ord_id, terms, order_tags(terms, self._pillar), wait)

    async def _change(
        self,
        order: Order,
        cl_ord_id: str | None,
        terms: Mapping[str, Any] | None,
        tags: Tags,
        wait: bool,
    ) -> Order:
        """A replace, to these terms, or with none a cancel."""
        fields = {11: cl_ord_id or next(self._ids), 41: order._latest()[0], **tags}
        self._request(order, "F" if terms is None else "G", fields)
        order.refusal = ""
        order._asked[str(fields[11])] = terms
        await (self.sync() if wait else self._flush())
        return order

    def _request(self, order: Order, msg_type: str, fields: Tags) -> None:
        common = {115: self._mpid if self._pillar else None, 60: timestamp()}
        message = self._send(msg_type, {**common, **fields})
        cl_ord_id = message.get(11, "")
        self._by_number[message[34]] = order, cl_ord_id
        holder = self._by_id.get(cl_ord_id)
        if holder is None or holder.done:
            self._by_id[cl_ord_id] = order

    def _deliver(self, message: Message) -> None:
        self.inbox.append(message)
        if message.type in ("3", "j"):
            order, cl_ord_id = self._by_number.get(message.get(45, ""), (None, ""))
        elif message.type in ("8", "9"):
            order, cl_ord_id = self._addressee(message), message.get(11, "")
        else:
            return
        if order is not None:
            order._take(message, cl_ord_id)

    def _addressee(self, report: Message) -> Order | None:
        cl_ord_id = report.get(11, "")
        order = self._by_id.get(cl_ord_id) or self._by_id.get(report.get(41, ""))
        if order is not None and order.status != "pending" and report.get(150) in ("0", "8"):
            # The answer to a later order that took the same ClOrdID.
            twins = (o for o in self.orders if o.cl_ord_id == cl_ord_id and o.status == "pending")
            twin = next(twins, None)
            if twin is not None and report[150] == "0":
                self._by_id[cl_ord_id] = twin
            return twin or order
        return order

    def _record(self, message: Message) -> None:
        self.log.append(message)
        if message.outgoing:
            self._last_sent = time.monotonic()

    def _check_connected(self) -> None:
        if self._ended:
            raise Disconnected(f"{self.comp_id} {self._ended}")

    def _send(self, msg_type: str, fields: Fields) -> Message:
        self._check_connected()
        return self._session.send(msg_type, fields)

    async def _flush(self) -> None:
        if self._writer is not None:
            with suppress(ConnectionError):  # the reader reports it
                await asyncio.wait_for(self._writer.drain(), self.timeout_s)

    async def _log_on(self, fields: Fields) -> None:
        await self.disconnect()
        try:
            async with asyncio.timeout(self.timeout_s):
                reader, self._writer = await asyncio.open_connection(*self.address)
        except OSError as error:
            host, port = self.address
            refused = isinstance(error, ConnectionRefusedError)
            why = "nothing listens there" if refused else str(error) or "no answer"
            raise Disconnected(f"cannot reach FIX at {host}:{port}: {why}") from None
        self._ended = ""
        self._last_heard = time.monotonic()
        self._session.attach(self._writer.write)
        self._session.send("A", fields)
        self._tasks = [asyncio.create_task(self._read(reader))]
        try:
            await self._until(lambda: self.logged_on, "the answer to its Logon")
        except Disconnected:
            await self.disconnect()
            # FIX has a venue hang up on some Logons without a word.
            hint = "" if self._session.farewell else "; the venue's log says why"
            raise LogonRefused(f"{self.comp_id} could not log on: it {self._ended}{hint}") from None
        except BaseException:
            await self.disconnect()
            raise
        if self._heartbeat_s:
            self._tasks.append(asyncio.create_task(self._keep_alive()))

    async def _read(self, reader: asyncio.StreamReader) -> None:
        why = "was disconnected by the venue"
        try:
            while self._session.farewell is None and (data := await reader.read(1 << 16)):
                self._last_heard = time.monotonic()
                self._session.receive(data)
                self._changed.set()
        except (OSError, KeyError, ValueError, ArithmeticError) as error:
            why = f"lost its connection: {error if isinstance(error, OSError) else repr(error)}"
        if (farewell := self._session.farewell) is not None:
            why = f"was logged out: {farewell.get(58, 'no reason given')}"
        self._end(why)

    async def _keep_alive(self) -> None:
        interval, asked = self._heartbeat_s, False
        while True:
            await asyncio.sleep(interval / 10)
            silence = time.monotonic() - self._last_heard
            if silence > interval * 2.4 and asked:
                self._end(f"heard nothing from the venue for {silence:.0f} s")
                return
            if silence > interval * 1.2 and not asked:
                self._session.send("1", {112: "alive"})
            elif time.monotonic() - self._last_sent > interval * 0.8:
                self._session.send("0")
            asked = silence > interval * 1.2

    def _end(self, why: str) -> None:
        self._ended = self._ended or why
        self._session.logged_on = False
        if self._writer is not None:
            self._writer.close()
            self._writer = None
        for task in self._tasks:
            if task is not asyncio.current_task():
                task.cancel()
        self._changed.set()

    async def _until(self, condition: Callable[[], T], what: str, limit: float | None = None) -> T:
        limit = self.timeout_s if limit is None else limit
        try:
            async with asyncio.timeout(limit):
                while not (result := condition()):
                    self._check_connected()
                    self._changed.clear()
                    await self._changed.wait()
        except TimeoutError:
            raise TimeoutError(f"{self.comp_id} waited {limit:g} s for {what}") from None
        return result


def _standing(order: Order) -> Mapping[str, Any]:
    if not isinstance(order, Order):
        raise TypeError(
            f"give the Order that this client's buy or sell returned, not {type(order).__name__}; "
            "the control client takes an OrderID"
        )
    return order._latest()[1]
