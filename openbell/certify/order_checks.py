"""Asks the client for orders, cancels and replaces, and judges what it sends.

An order is judged by what its tags mean, so every spelling that the dialect has will pass.
"""

import asyncio
from contextlib import suppress
from typing import Final

from gateway.dialects.common.symbols import find_symbol
from gateway.wire.message import Message
from openbell.certify.dialogue import Dialogue
from openbell.certify.plan import Action
from openbell.certify.verdict import Failed
from openbell.certify.wire import Fate
from openbell.client._tags import order_tags
from openbell.explain import side_name
from openbell.model import terms as t
from openbell.model.prices import format_price, price_or_none, tick
from openbell.model.reasons import Reject
from openbell.model.terms import BUY, SELL, Terms
from openbell.model.values import replace
from openbell.scenarios.comparing import Findings, Row
from openbell.scenarios.driver import Driver, Placed
from openbell.scenarios.model import Participant
from openbell.scenarios.phrases import client_terms, order_line, price_text
from openbell.scenarios.showing import findings_lines
from openbell.scenarios.traders import Trader
from openbell.venue.order_record import OrderRecord

_FATES: Final[dict[str | None, Fate]] = {"hold": "held", "lose": "lost", None: ""}
_STRAGGLERS_S: Final = 0.2  # after the right cancels, wait this long for any wrong ones


class OrderChecks:
    """The checks of one step. The client's position counts from the step's start."""

    def __init__(self, talk: Dialogue, driver: Driver) -> None:
        self._talk, self._driver = talk, driver
        self._client = Trader(driver.venue, "", Participant())
        self._client.session = talk.session.comp_id
        self._pillar = talk.session.dialect.name == "pillar"

    async def ask(self, action: Action) -> Placed | None:
        await self._talk.catch_up()
        self._talk.check_nothing_unasked()
        self._talk.wire.next_request = _FATES[action.then]
        if action.asked_line is not None:
            return await self._order(action)
        if action.named_order:
            return await self._change(action, self._driver.orders[action.named_order])
        await self._cancel_all()
        return None

    def note_refusals(self) -> None:
        for message in self._talk.outbound("9"):
            self._client.refusals[message.fields.get(11, "")] = message.fields.get(58, "35=9")

    def orders(self, status: str = "") -> list[OrderRecord]:
        return self._driver.venue.orders(session=self._client.session, status=status, limit=10_000)

    async def _order(self, action: Action) -> Placed:
        assert action.asked_line is not None
        talk, symbol = self._talk, self._driver.symbol_of(action)
        buys = action.action in ("ask_buy", "ask_post", "ask_take")
        terms = action.asked_line.over(Terms(BUY if buys else SELL, 0))
        wanted, why = self._prompt_order(action, terms, symbol)
        message = await self._request("D", "a NewOrderSingle (35=D)")
        sent = self._terms_of(message)
        if action.ask_post and 0 < sent.limit <= wanted.limit:
            wanted = replace(wanted, limit=sent.limit)
        marked = bool(action.ask_sale or action.ask_flatten)
        self._compare(message, wanted, sent, symbol, why, marked)
        placed = Placed(action.name, self._client, message.fields.get(11, ""))
        earlier = [each.fields.get(11) for each in talk.inbound("DFG") if each.seq < message.seq]
        if placed.cl_ord_id in earlier:
            raise Failed(f"ClOrdID (11) {placed.cl_ord_id} was used before")
        if action.name:
            self._driver.orders[action.name] = placed
        if action.ask_post:
            self._check_posted(self._driver.order(placed), terms.limit)
        return placed

    def _prompt_order(self, action: Action, terms: Terms, symbol: str) -> tuple[Terms, str]:
        """Returns the right answer, and why it is right where the prompt does not give it away."""
        talk, market = self._talk, self._driver.venue.market(symbol)
        price, shares = price_text(terms.limit), terms.quantity
        name = {"order": action.name, "symbol": symbol, "price": price}
        held = sum(
            each.cum_qty * each.reported_terms.side
            for each in self.orders()
            if each.symbol == symbol
        )
        if action.ask_flatten:
            if held <= 0:
                raise ValueError("the client has bought nothing to sell")
            say = (
                f"Sell at {price} all the {symbol} that you have bought in this step, and no more."
            )
            talk.prompt("flatten", say, **name)
            return replace(terms, quantity=held), f"the client holds {held} shares"
        if action.ask_sale:
            say = (
                f"Sell {shares} {symbol} at {price}, marked long or short as your position "
                "requires. You held none at the start of this step, and you have a locate."
            )
            talk.prompt("sale", say, quantity=shares, **name)
            why = f"by Regulation SHO Rule 200(g), as the client holds {max(held, 0)} shares"
            return replace(terms, instructions=t.SHORT if shares > held else 0), why
        away_offer = min((quote.ask for quote in market.away if quote.ask), default=0)
        offers = {"offer": market.bbo.ask, "away_offer": away_offer}
        known = {key: price_or_none(offer) for key, offer in offers.items()}
        quotes = f"The best offer is {price_text(market.bbo.ask)} here"
        quotes += f" and {price_text(away_offer)} away."
        if action.ask_post:
            say = (
                f"Bid for {shares} {symbol} with an ALO Order, at the highest price up to {price} "
                f"at which it rests as priced and takes nothing. {quotes}"
            )
            talk.prompt("post", say, quantity=shares, **name, **known)
            return replace(terms, instructions=t.ALO), "it must only add liquidity"
        if action.ask_take:
            swept = "have" if action.swept else "have not"
            say = (
                f"Buy all that you lawfully can of {shares} {symbol} up to {price}, here and at "
                f"once. {quotes} You {swept} sent ISOs for the better away quotes."
            )
            talk.prompt("take", say, quantity=shares, swept=action.swept, **name, **known)
            why = f"by Regulation NMS Rule 600(b), as the away quotes {swept} been swept"
            marks = t.IOC | (t.ISO if action.swept else t.NO_ROUTE)
            return replace(terms, instructions=marks), why
        words, tags = client_terms(terms, symbol), self._tags(terms, symbol)
        say = f"Send an order: {_in_words(terms, symbol)}. In tags: {_tag_text(tags)}"
        talk.prompt("order", say, order=action.name, **words, tags=tags)
        return terms, ""

    def _check_posted(self, order: OrderRecord | None, limit: int) -> None:
        if order is None or order.status == "rejected":
            return  # the reject is reported, with its reason
        price = format_price(order.reported_terms.limit)
        if order.cum_qty or order.status != "open":
            did = "took liquidity" if order.cum_qty else f"was {order.status}"
            raise Failed(f"at {price} the ALO Order {did}: it locks or crosses the offer")
        offer = self._driver.venue.market(order.symbol).pbbo.ask
        mpv = self._driver.venue.securities[order.symbol].mpv()
        best = min(limit, offer - tick(offer - 1, mpv)) if offer else limit
        if order.reported_terms.limit != best:
            right = (
                f"with the protected offer at {price_text(offer)}, {format_price(best)} is right"
            )
            raise Failed(f"the ALO Order is priced at {price}; {right}")

    async def _change(self, action: Action, placed: Placed) -> Placed:
        talk, order = self._talk, self._driver.order(placed)
        if order is None:
            raise ValueError(f"{placed.name} has not reached the venue")
        latest, side = order.cl_ord_id, order.reported_terms.side
        which = f"the order that began as ClOrdID {placed.cl_ord_id}"
        if action.to is None:
            talk.prompt("cancel", f"Cancel {which}.", order=placed.name)
            message = await self._request("F", "an OrderCancelRequest (35=F)")
        else:
            wanted = action.to.over(order.reported_terms)
            words = client_terms(wanted, order.symbol)
            say = (
                f"Replace {which} with: {_in_words(wanted, order.symbol)}, filled shares included."
            )
            talk.prompt("replace", say, order=placed.name, **words)
            message = await self._request("G", "an OrderCancelReplaceRequest (35=G)")
            self._compare(message, wanted, self._terms_of(message), order.symbol, "", False)
        fields = message.fields
        if fields.get(41) != latest:
            why = f"the order's latest accepted ClOrdID is {latest}"
            raise Failed(f"OrigClOrdID (41) is {fields.get(41, 'missing')}, but {why}")
        if fields.get(11) == latest:
            raise Failed("a cancel or replace needs a ClOrdID (11) of its own")
        if (fields.get(54) in ("1", "3")) != (side == BUY):
            raise Failed(f"Side (54) is {fields.get(54)}, but the order is to {side_name(side)}")
        placed.last_change = fields.get(11, "")
        return placed

    async def _cancel_all(self) -> None:
        talk, live = self._talk, {each.cl_ord_id for each in self.orders("open")}
        talk.prompt("cancel_all", "Cancel each of your orders that is still open, and no other.")
        while self.orders("open") or live:
            message = await self._request("Fq", "an OrderCancelRequest (35=F) for each open order")
            named = message.fields.get(41)
            if named is not None and named not in live:
                raise Failed(f"the client cancelled {named}, which is no open order's ClOrdID")
            for reject in talk.outbound("9"):
                if reject.fields.get(11) == message.fields.get(11):
                    raise Failed(f"the cancel was refused: {reject.fields.get(58)}")
            live = live - {named} if named else {each.cl_ord_id for each in self.orders("open")}
        await asyncio.sleep(_STRAGGLERS_S)

    async def _request(self, types: str, what: str) -> Message:
        message = await self._talk.next_request(what)
        if message.type not in tuple(types):
            raise Failed(f"the client sent {self._talk.wire.type_name(message)}, not {what}")
        message.drop(self._talk.session.ignored_tags)
        problem = self._talk.session.dialect.validator.check(message)
        if problem is not None:
            raise Failed(f"the venue rejects message {message.seq}: {problem.text}")
        return message

    def _terms_of(self, message: Message) -> Terms:
        session = self._talk.session
        terms, reason = session.dialect.decoder.decode(message, session.self_trade)
        if reason is not None:
            raise Failed(f"the venue rejects the order: {reason.text}")
        return terms

    def _compare(
        self, message: Message, wanted: Terms, sent: Terms, symbol: str, why: str, marked: bool
    ) -> None:
        named = find_symbol(message.fields, self._driver.venue.processor)
        free = self._free_instructions(wanted, marked)
        marks = sent.instructions & ~free | wanted.instructions & free
        meant = replace(sent, instructions=marks, sessions=wanted.sessions and sent.sessions)
        if (meant, named) == (wanted, symbol):
            return
        tags, as_meant = self._tags(wanted, symbol), self._tags(meant, named)
        # A tag that is right in another spelling, such as no 59 for a Day Order, is no difference.
        shown = [
            tag
            for tag in tags | as_meant
            if tags.get(tag) != as_meant.get(tag) or tags.get(tag) == message.fields.get(tag)
        ]
        rows = [
            Row("tag", str(tag), [tags.get(tag, "absent")], [message.fields.get(tag, "absent")])
            for tag in shown
        ]
        reason = f"the client sent `{_in_words(meant, named)}`, not `{_in_words(wanted, symbol)}`"
        raise Failed(f"{reason} ({why})" if why else reason, findings_lines(Findings(rows)))

    def _free_instructions(self, wanted: Terms, marked: bool) -> int:
        """Those that are the firm's own choice, or that only repeat what the order type does."""
        marks = wanted.instructions
        free = t.PRINCIPAL | t.ANY_STP * (not marks & t.ANY_STP)
        free |= t.SHORT * (not marked and not marks & t.ANY_SHORT)
        unmarked, role = marks & ~(t.ROUTE | t.NO_ROUTE), self._talk.session.owner.role
        with suppress(Reject):
            routes = self._driver.venue.rulebook.order_type_for(unmarked, role).routes
            free |= t.ROUTE if routes else t.NO_ROUTE
        return free

    def _tags(self, terms: Terms, symbol: str) -> dict[int, str]:
        try:
            tags = order_tags(client_terms(terms, symbol), self._pillar)
        except ValueError:  # a client may send terms that our own client cannot spell
            return {}
        return {tag: str(value) for tag, value in tags.items() if tag != 21}


def _in_words(terms: Terms, symbol: str) -> str:
    return f"{side_name(terms.side)} {order_line(terms, symbol)}"


def _tag_text(tags: dict[int, str]) -> str:
    return " ".join(f"{tag}={value}" for tag, value in tags.items())
