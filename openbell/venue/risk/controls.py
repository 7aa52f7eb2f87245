"""Screens each order and replace against its risk entities, and keeps their usage up to date.

An order belongs to its MPID's entity and to its sub-ID's, where those exist. While there is no
entity the controls are not `active`, and the sequencer calls nothing here for an order.
"""

from collections.abc import Callable
from typing import Final

from exchange import events as e
from exchange.commands import Refused
from exchange.events import Event, OrderEvent
from exchange.ids import Ids
from openbell.model.prices import format_price
from openbell.model.reasons import Reason
from openbell.model.terms import ANY_SHORT, Owner, Terms
from openbell.model.values import replace
from openbell.venue.blotter import Blotter
from openbell.venue.corrections import orders_of
from openbell.venue.inputs import (
    ConfigureRisk,
    KillSwitch,
    Reinstate,
    RiskInput,
    SetAverageVolume,
    SetLimits,
)
from openbell.venue.listings import Listings
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import ReplaceRequest
from openbell.venue.risk import reasons as why
from openbell.venue.risk.entity import Entity
from openbell.venue.risk.limits import CANCEL_AND_BLOCK, EXECUTED, NOTIFY, CreditLimit, EntityLimits
from openbell.venue.risk.order_checks import AUCTION_ONLY, market_price
from openbell.venue.risk.saving import Alert, SavedRisk
from openbell.venue.trades import Trade

MOST_ENTITIES: Final = 10_000  # that the API may bring about


class Exposure:
    """What one open order counts for."""

    def __init__(self, order: OrderRecord, entities: list[Entity], market_price: int) -> None:
        self.order = order
        self.entities = entities
        self.market_price = market_price  # 0 unless the order has had no price of its own
        self.value = 0
        self.auction_value = 0  # the same, if it is for an auction only


class Cancels:
    """Orders that a control has decided to cancel. The sequencer does it between two commands."""

    def __init__(self, orders: list[OrderRecord], reason: Reason) -> None:
        self.orders = orders
        self.reason = reason


class RiskControls:
    def __init__(self, blotter: Blotter, listings: Listings, ids: Ids) -> None:
        self._blotter, self._listings, self._ids = blotter, listings, ids
        self.active = False
        self.entities: dict[tuple[str, str], Entity] = {}  # by MPID and sub-ID
        self.configuration = ConfigureRisk((), {})  # what a reset goes back to
        self.volumes: dict[str, int] = {}  # average daily volume, by symbol
        self.cancels: list[Cancels] = []
        self.on_alert: Callable[[Entity, Alert], None] | None = None
        self._exposures: dict[int, Exposure] = {}  # by OrderID, oldest first
        self._entities_changed = False
        self._save_all = False
        self._unsaved: list[Entity] = []
        self._unsaved_prices: dict[int, int] = {}

    # Requests.

    def screen_order(self, order: OrderRecord, now_ns: int) -> Reason | None:
        """An order that passes counts as open from here on."""
        entities = self._entities_of(order.owner)
        if not entities:
            return None
        terms = order.terms
        price = self._price(order.symbol, terms, 0)
        key = (
            f"{order.symbol} {terms.side} {terms.quantity} {terms.limit} {terms.stop}"
            f" {terms.instructions}"
        )
        more = terms.quantity * price
        cause = self._screen(entities, order, terms, order.echo, price, more, key, now_ns)
        if cause is None:
            exposure = Exposure(order, entities, 0 if terms.limit or terms.stop else price)
            self._exposures[order.id] = exposure
            if exposure.market_price:
                self._unsaved_prices[order.id] = price
            self._revalue(exposure)
        return cause

    def screen_replace(
        self, order: OrderRecord, request: ReplaceRequest, now_ns: int
    ) -> Reason | None:
        """Only a block stops a replace that just lowers the quantity."""
        exposure, terms, old = self._exposures.get(order.id), request.terms, order.reported_terms
        if exposure is None:
            return None
        entities = exposure.entities
        if terms.quantity < old.quantity and replace(terms, quantity=old.quantity) == old:
            return _first_block(entities)
        price = self._price(order.symbol, terms, exposure.market_price)
        more = max(0, terms.quantity - order.cum_qty) * price - exposure.value
        # A short sale keeps the LocateBroker that it had.
        echo = request.echo + order.echo if old.instructions & ANY_SHORT else request.echo
        return self._screen(entities, order, terms, echo, price, more, "", now_ns)

    def _screen(
        self, entities: list[Entity], order: OrderRecord, terms: Terms, echo: bytes, price: int,
        more_open: int, key: str, now_ns: int,
    ) -> Reason | None:  # fmt: skip
        """Credit comes last, so that an order which another control rejects blocks nobody."""
        cause = _first_block(entities)
        if cause is not None:
            return cause
        symbol = order.symbol
        engine, adv = self._listings.of(order).engine, self.volumes.get(symbol, 0)
        for entity in entities:
            cause = entity.checks.check(symbol, terms, echo, price, engine, adv)
            if cause is None:
                cause = entity.check_counts(key, now_ns)
            if cause is not None:
                entity.rejects += 1
                return cause
        for entity in entities:
            breach = self._check_credit(entity, more_open, now_ns)
            cause = cause or breach
        if cause is None:
            for entity in entities:
                if entity.limits.order_rate is not None or entity.limits.duplicates is not None:
                    entity.count(key, now_ns)
                    self._touch(entity)
        return cause

    def _check_credit(self, entity: Entity, more_open: int, now_ns: int) -> Reason | None:
        cause: Reason | None = None
        for limit in entity.limits.credit:
            value = entity.value(limit, more_open)
            adds = more_open > 0 or limit.counts == EXECUTED
            if adds and value > limit.dollars and limit.action != NOTIFY:
                self._breach(entity, limit, value, now_ns)
                counts, most = limit.counts.replace("_", " "), format_price(limit.dollars)
                cause = cause or why.OVER_CREDIT.given(
                    entity.name, counts, most, format_price(value)
                )
        if cause is not None:
            entity.rejects += 1
        return cause

    def _entities_of(self, owner: Owner) -> list[Entity]:
        found: list[Entity] = []
        firm = self.entities.get((owner.mpid, ""))
        if firm is not None:
            found.append(firm)
        sub_id = owner.sub_id or owner.risk_sub_id
        desk = self.entities.get((owner.mpid, sub_id)) if sub_id else None
        if desk is not None:
            found.append(desk)
        return found

    def _price(self, symbol: str, terms: Terms, known_market_price: int) -> int:
        price = terms.limit or terms.stop or known_market_price
        return price or market_price(self._listings.by_symbol[symbol].engine, terms.side)

    # Usage.

    def follow(self, events: list[Event], now_ns: int) -> None:
        """Call it once the blotter has recorded these events."""
        moved: dict[int, Exposure] = {}
        for event in events:
            if isinstance(event, OrderEvent):
                exposure = self._exposures.get(event.order_id)
                if exposure is not None:
                    moved[event.order_id] = exposure
                    if isinstance(event, e.Filled):
                        in_auction = event.liquidity & (e.OPENING | e.CLOSING) != 0
                        for entity in exposure.entities:
                            self._execute(entity, event.quantity * event.price, in_auction)
        for exposure in moved.values():
            self._revalue(exposure)
            if exposure.order.status != "open":
                del self._exposures[exposure.order.id]
                self._unsaved_prices.pop(exposure.order.id, 0)
        for exposure in moved.values():
            for entity in exposure.entities:
                self._review(entity, now_ns)

    def correct(self, matches: list[Trade], quantity: int, price: int, now_ns: int) -> None:
        """A bust gives the credit back, and a correction counts in the trade's place."""
        touched: list[Entity] = []
        for match in matches:
            for order in orders_of(self._blotter, [match]):
                for entity in self._entities_of(order.owner):
                    counted = match.trade_id > entity.since_trade_id
                    old = match.quantity * match.price if counted else 0
                    self._execute(entity, quantity * price - old, match.auction != "")
                    touched.append(entity)
        for entity in touched:
            self._review(entity, now_ns)

    def _execute(self, entity: Entity, value: int, in_auction: bool) -> None:
        entity.executed += value
        if in_auction:
            entity.executed_auction += value
        self._touch(entity)

    def _revalue(self, exposure: Exposure) -> None:
        order = exposure.order
        terms = order.reported_terms
        price = self._price(order.symbol, terms, exposure.market_price)
        if not (terms.limit or terms.stop or exposure.market_price):
            exposure.market_price = self._unsaved_prices[order.id] = price
        value = order.leaves_qty * price
        auction_value = value if terms.instructions & AUCTION_ONLY else 0
        for entity in exposure.entities:
            entity.open_value += value - exposure.value
            entity.open_auction += auction_value - exposure.auction_value
        exposure.value, exposure.auction_value = value, auction_value

    def _review(self, entity: Entity, now_ns: int) -> None:
        """A fill that passes a limit stands, and the breach action follows it."""
        for limit in entity.risen():
            value = entity.value(limit)
            if value > limit.dollars and limit.action != NOTIFY:
                self._breach(entity, limit, value, now_ns)
            else:
                self._tell(entity, entity.alert(limit, value, now_ns, False))

    def _breach(self, entity: Entity, limit: CreditLimit, value: int, now_ns: int) -> None:
        self._tell(entity, entity.alert(limit, value, now_ns, not entity.awaits))
        if not entity.awaits:
            entity.block_for_credit()
        if limit.action == CANCEL_AND_BLOCK:
            self._cancel(entity, False, True, why.CREDIT_CANCELLED)

    def _tell(self, entity: Entity, alert: Alert | None) -> None:
        if alert is not None:
            self._touch(entity)
            if self.on_alert is not None:
                self.on_alert(entity, alert)

    def _cancel(self, entity: Entity, auction: bool, others: bool, cause: Reason) -> None:
        orders = [
            each.order
            for each in self._exposures.values()
            if entity in each.entities
            and (auction if each.order.reported_terms.instructions & AUCTION_ONLY else others)
        ]
        if orders:
            self.cancels.append(Cancels(orders, cause.given(entity.name)))

    # Settings and actions.

    def act(self, given: RiskInput, now_ns: int) -> None:
        """Refused and NotFound mean that nothing has changed."""
        if isinstance(given, ConfigureRisk):
            self._configure(given, now_ns)
        elif isinstance(given, SetAverageVolume):
            self._listings.find(given.symbol)
            self.volumes[given.symbol] = given.shares
        elif isinstance(given, SetLimits):
            self._check_room(given.mpid, given.sub_id)
            self._entity(given.mpid, given.sub_id, now_ns).set_limits(given.limits, now_ns)
        elif isinstance(given, KillSwitch):
            self._kill(given, now_ns)
        elif isinstance(given, Reinstate):
            self._reinstate(given)
        self._settle()

    def set_own_block(self, mpid: str, blocks: bool, now_ns: int) -> None:
        """A bulk cancel's block. To lift it lifts no other."""
        self._entity(mpid, "", now_ns).self_blocked = blocks
        self._settle()

    def new_day(self, now_ns: int) -> None:
        if self.active:
            for entity in self.entities.values():
                entity.new_day(now_ns)
            self._settle()

    def reset(self, now_ns: int) -> None:
        configuration, self.configuration = self.configuration, ConfigureRisk((), {})
        self.entities, self._exposures, self.volumes, self.cancels = {}, {}, {}, []
        self._configure(configuration, now_ns)
        self._settle()

    def _configure(self, given: ConfigureRisk, now_ns: int) -> None:
        """Only what the file has changed replaces what the API has set since."""
        before, after = _by_key(self.configuration.entities), _by_key(given.entities)
        for key in before:
            if key not in after and key in self.entities:
                self.entities[key].set_limits(None, now_ns)
        for key, entry in after.items():
            if before.get(key) != entry:
                self._entity(entry.mpid, entry.sub_id, now_ns).set_limits(entry.limits, now_ns)
        for symbol in [*self.configuration.volumes, *given.volumes]:
            if self.configuration.volumes.get(symbol) != given.volumes.get(symbol):
                self.volumes[symbol] = given.volumes.get(symbol, 0)
        self.configuration = given

    def _kill(self, given: KillSwitch, now_ns: int) -> None:
        self._check_room(given.mpid, given.sub_id)
        entity = self._entity(given.mpid, given.sub_id, now_ns)
        if given.blocks is not None:
            entity.killed = given.blocks
        if given.cancels_auction_orders or given.cancels_others:
            self._find_orders()
            auction, others = given.cancels_auction_orders, given.cancels_others
            self._cancel(entity, auction, others, why.KILL_CANCELLED)

    def _reinstate(self, given: Reinstate) -> None:
        entity = self.entities.get((given.mpid, given.sub_id))
        if entity is None or not entity.awaits:
            raise Refused("no breach of gross credit has blocked this MPID or sub-ID")
        if given.by not in entity.awaits:
            raise Refused(f"{entity.name} awaits the approval of the {entity.awaits[0]} firm")
        entity.awaits.remove(given.by)
        if not entity.awaits:
            entity.repeat_alerts()

    def _check_room(self, mpid: str, sub_id: str) -> None:
        if (mpid, sub_id) not in self.entities and len(self.entities) >= MOST_ENTITIES:
            raise Refused(f"at most {MOST_ENTITIES:,} MPIDs and sub-IDs have limits or blocks")

    def _entity(self, mpid: str, sub_id: str, now_ns: int) -> Entity:
        entity = self.entities.get((mpid, sub_id))
        if entity is None:
            entity = self.entities[mpid, sub_id] = Entity(mpid, sub_id, now_ns, self._ids.trade)
            self._entities_changed = True
        return entity

    def _settle(self) -> None:
        for key in [key for key, entity in self.entities.items() if entity.is_idle()]:
            del self.entities[key]
            self._entities_changed = True
        self._find_orders()
        self.active = bool(self.entities)
        self._save_all = True

    def _find_orders(self) -> None:
        """Works out the open values afresh, if the entities have changed."""
        if self._entities_changed:
            self._entities_changed = False
            self._expose(self._market_prices())

    def _expose(self, market_prices: dict[int, int]) -> None:
        self._exposures = {}
        for entity in self.entities.values():
            entity.open_value = entity.open_auction = 0
        if self.entities:
            for order in self._blotter.open.values():
                entities = self._entities_of(order.owner)
                if entities:
                    exposure = Exposure(order, entities, market_prices.get(order.id, 0))
                    self._exposures[order.id] = exposure
                    self._revalue(exposure)
        for entity in self.entities.values():
            entity.take_stock()

    def _market_prices(self) -> dict[int, int]:
        return {key: x.market_price for key, x in self._exposures.items() if x.market_price}

    # State.

    def _touch(self, entity: Entity) -> None:
        if not entity.unsaved:
            entity.unsaved = True
            self._unsaved.append(entity)

    def changes(self) -> SavedRisk | None:
        if self._save_all:
            return self.snapshot()
        if not self._unsaved and not self._unsaved_prices:
            return None
        saved = SavedRisk([entity.save(False) for entity in self._unsaved], self._unsaved_prices)
        self._unsaved, self._unsaved_prices = [], {}
        return saved

    def snapshot(self) -> SavedRisk:
        self._save_all, self._unsaved, self._unsaved_prices = False, [], {}
        entities = [entity.save(True) for entity in self.entities.values()]
        configured = self.configuration
        return SavedRisk(
            entities, self._market_prices(), True, configured.entities, configured.volumes,
            dict(self.volumes),
        )  # fmt: skip

    def restore(self, states: list[SavedRisk]) -> None:
        """Call it once the blotter and the engines are restored. Only the first state is whole."""
        prices: dict[int, int] = {}
        for state in states:
            if state.whole:
                self.configuration = ConfigureRisk(state.configured, state.configured_volumes or {})
                self.volumes = state.volumes or {}
            prices.update(state.market_prices)
            for saved in state.entities:
                if state.whole:
                    entity = Entity(saved.mpid, saved.sub_id, saved.since_ns, saved.since_trade_id)
                    self.entities[saved.mpid, saved.sub_id] = entity
                self.entities[saved.mpid, saved.sub_id].restore(saved)
        self._expose(prices)
        self.active = bool(self.entities)


def _first_block(entities: list[Entity]) -> Reason | None:
    for entity in entities:
        cause = entity.block()
        if cause is not None:
            entity.rejects += 1
            return cause
    return None


def _by_key(entries: tuple[EntityLimits, ...]) -> dict[tuple[str, str], EntityLimits]:
    return {(entry.mpid, entry.sub_id): entry for entry in entries}
