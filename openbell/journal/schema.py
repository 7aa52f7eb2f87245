"""Version 2 of the journal: the tag and the fields of everything that is stored.

Only the tags and the order of the fields here are the format. A class or an attribute can be
renamed, moved or reordered if its line here follows. To add a field, put it last and give it a
default. Never reuse a tag, and never move a field within its line.

Reasons and order types are stored by their IDs, and symbols, timetable steps, priority categories
and reference prices by their names.
"""

from dataclasses import dataclass
from typing import Any, Final

from msgspec import msgpack

import openbell.faults.orders
import openbell.venue.batches  # noqa: F401
from exchange import commands as c
from exchange import day, state
from exchange import events as e
from gateway.session import saving as sessions
from gateway.session.incidents import Incident
from marketdata.away import saving as away
from marketdata.away.settings import Market
from marketdata.feed import book as feed_book
from marketdata.feed import saving as feed
from marketdata.feed.saving import SavedFeed
from marketdata.participants import saving as background
from marketdata.sip.saving import SavedChannel, SavedSip
from openbell.faults.kinds import Fault, SavedFaults
from openbell.journal.rows import Layout, Row, loaded
from openbell.model.reasons import REASONS, Reason, stated
from openbell.model.terms import Owner, Terms
from openbell.tape.saving import SavedSymbolTape, SavedTape
from openbell.venue import entries, inputs, links, mass_cancels, requests
from openbell.venue.blotter import BlotterState
from openbell.venue.order_record import OrderRecord, Step
from openbell.venue.risk import limits
from openbell.venue.risk import saving as risk
from openbell.venue.saving import VenueChanges, VenueState
from openbell.venue.statuses import Status
from openbell.venue.trades import Trade


@dataclass
class SavedDay:
    """One of the order store's days."""

    number: int
    length: int  # of its index file, in bytes
    oldest_batch: int  # the position of the first batch that it refers to, or 0


@dataclass
class Snapshot:
    venue: VenueState
    days: list[SavedDay]
    gateway: sessions.GatewaySnapshot
    feed: feed.SavedFeed
    faults: SavedFaults
    tape: SavedTape | None = None  # None: written by a release that kept no tape
    other_feeds: dict[str, SavedFeed] | None = None  # by MIC
    sip: SavedSip | None = None


class Batch:
    """What one commit did. None stands for unchanged."""

    def __init__(
        self, venue: VenueChanges, gateway: sessions.GatewayChanges | None = None,
        feed: feed.SavedFeed | None = None, faults: SavedFaults | None = None,
        snapshot: Snapshot | None = None, other_feeds: dict[str, feed.SavedFeed] | None = None,
        sip: SavedSip | None = None,
    ) -> None:  # fmt: skip
        self.venue = venue
        self.gateway = gateway
        self.feed = feed
        self.faults = faults
        self.snapshot = snapshot
        self.other_feeds = other_feeds
        self.sip = sip


REASON: Final = 2
OUTCOME: Final = 15
NO_BATCH: Final = 1 << 61  # a position after every other

decode_row: Final = msgpack.Decoder().decode


def decode(data: Any) -> Any:
    return loaded(decode_row(data))


def _write_reason(reason: Reason) -> Row:
    if reason is REASONS[reason.id]:
        return [REASON, reason.id]
    return [REASON, reason.id, reason.code, *reason.details]


def _read_reason(values: Row) -> Reason:
    known = REASONS.get(values[0])
    if known is None:  # its rule is gone from this release
        return stated(" ".join([values[0], *values[2:]]), values[1] if values[1:] else 0)
    return known.given(*values[2:], code=values[1]) if len(values) > 1 else known


def _read_order(values: Row) -> OrderRecord:
    order_id, session, cl_ord_id, symbol, owner, terms, echo = values[:7]
    order = OrderRecord(session, cl_ord_id, symbol, owner, terms, echo)
    order.id, order.entered_ns, order.status = order_id, values[7], values[8]
    order.reported_feed_id, order.leaves_qty, order.cum_qty, order.notional = values[9:13]
    order.omitted, order.marks, order.kept_steps = values[13], values[14], values[15]
    order.venue = values[16] if len(values) > 16 else ""
    order.first_cl_ord_id = values[17] if len(values) > 17 else ""
    return order


class FlatOrder:
    """An order as earlier releases stored it, with four values in place of each step."""


def _read_flat_order(values: Row) -> OrderRecord:
    flat = values[15]
    values[15] = [
        Step(flat[at], flat[at + 1], flat[at + 2], flat[at + 3]) for at in range(0, len(flat), 4)
    ]
    return _read_order(values)


# fmt: off
# Values that several parts share.
Layout(REASON, Reason, "", _write_reason, _read_reason, recurs=True)
Layout(3, Terms, """side quantity | limit instructions sessions display stop min_size trigger_volume
    discretion discretion_size min_contra_size peg_min_size peg_offset auction_price""")
Layout(4, Owner, "mpid role | retail_attested sub_id risk_sub_id client_id", recurs=True)
Layout(5, FlatOrder, "", read=_read_flat_order)
Layout(8, OrderRecord, """id session cl_ord_id symbol owner reported_terms echo entered_ns status
    reported_feed_id leaves_qty cum_qty notional omitted marks kept_steps
    | venue first_cl_ord_id""", read=_read_order)
Layout(9, Step, "event batch number exec_id")  # with no event where that batch has it
Layout(6, Trade, """trade_id time_ns symbol price quantity buy_order_id sell_order_id
    | auction cross_id venue""")
Layout(7, c.Security, """symbol previous_close round_lot listed etp luld_tier
    | leverage_percent closing_volume index lot_by_price average_spread half_penny""")

# Entries.
_CHANGE_END: Final = "| echo refusal reuse_id legitimate_error mpid"
Layout(10, entries.At, "time_ns")
Layout(11, entries.NewDay, "")
Layout(12, entries.OrderEntered, """order_id session cl_ord_id symbol owner terms
    | echo refusal reuse_id duplicate venue""")
Layout(13, entries.ChangePending, "request order_id")
Layout(14, entries.ChangeRejected, "request reason")
Layout(OUTCOME, entries.Outcome, "symbol events | venue")
Layout(16, entries.TradeCorrected, "request new_trade_id")
Layout(17, requests.CancelRequest, f"session cl_ord_id orig_cl_ord_id symbol side {_CHANGE_END}")
Layout(18, requests.ReplaceRequest, f"session cl_ord_id orig_cl_ord_id symbol terms {_CHANGE_END}")
Layout(19, requests.MassCancelRequest, """session cl_ord_id reason | symbol side mpid only spare
    step answer""")
Layout(20, inputs.Begin, "start_ns")
Layout(21, inputs.Reset, "start_ns")
Layout(22, inputs.AddSymbol, "security")
Layout(23, inputs.Instruct, "symbol command | venue")
Layout(24, inputs.SetQuote, "symbol quote firm")
Layout(25, inputs.MoveClock, "to_ns")
Layout(26, inputs.TripBreaker, "level")
Layout(27, inputs.CancelOrder, "order_id why")
Layout(28, inputs.BustOrCorrect, "trade_id | why quantity price")

# Commands.
Layout(30, c.Replace, "order_id cl_ord_id terms | legitimate_error")
Layout(31, c.AwayQuote, "market bid bid_size ask ask_size")
Layout(32, c.LastSale, "price quantity market | volume_only auction")  # at first, only price
Layout(33, c.Halt, "condition until_ns")
Layout(34, c.Resume, "")
Layout(35, c.SetBands, "lower upper")
Layout(36, c.SetShortSaleTest, "active")
Layout(37, c.SuspendExecution, "suspended")
Layout(38, c.CorporateAction, "cash_dividend rights_value new_shares old_shares")

# Events.
_STEP: Final = "order_id time_ns reason pbb pbo"
Layout(40, e.Accepted, f"{_STEP} | working_price display_price best")
Layout(41, e.Rejected, _STEP)
Layout(42, e.Filled, f"{_STEP} quantity price leaves trade_id liquidity feed_id | market")
Layout(43, e.Cancelled, f"{_STEP} quantity | cl_ord_id prevented prevented_price")
Layout(44, e.Expired, f"{_STEP} quantity")
Layout(45, e.Replaced, f"{_STEP} cl_ord_id terms leaves feed_id kept_time")
Layout(46, e.CancelRejected, f"{_STEP} cl_ord_id replace")
Layout(47, e.Restated, f"{_STEP} terms leaves | prevented prevented_price")
Layout(48, e.Replenished, f"{_STEP} quantity display_price feed_id")
Layout(49, e.Routed, f"{_STEP} route_id market side quantity price")
Layout(50, e.Noted, f"{_STEP} step | quantity working_price display_price")
Layout(51, e.Displayed, "feed_id side price quantity")
Layout(52, e.Modified, "feed_id side price quantity lost_position")
Layout(53, e.Withdrawn, "feed_id")
Layout(54, e.Superseded, "feed_id new_feed_id side price quantity")
Layout(55, e.Traded, """trade_id feed_id price quantity conditions buy_order_id sell_order_id
    | auction other_feed_id cross_id""")
Layout(56, e.Crossed, "trade_id price quantity auction")
Layout(57, e.StatusChanged, """change phase halt short_sale_test reason previous_close
    | trigger_price trigger_quantity trigger_market""")
Layout(58, e.BandsChanged, "lower upper")
Layout(59, e.Imbalance, """auction auction_ns reference_price paired imbalance side
    book_clearing_price auction_clearing_price unpaired unpaired_side frozen regulatory
    | short_sale_price""")

# The built-in DMM.
Layout(150, e.Indicated, "auction low high time_ns")
Layout(151, entries.DmmPrices, "symbol auction time_ns shares prices")

# An engine's state.
Layout(70, state.EngineState, """last_time last_sale own_last_sale tick volume orders ended
    | wheels quotes routes day routes_sent routes_returned""")
Layout(71, state.OrderState, """order_id order_type sessions time leaves filled feed_id
    working_price slices displayed_before
    | follows waiting cap discretionary_shares pending_cancel pending_replace swept_price""")
Layout(72, state.SliceState, "quantity working_price display_price time turn feed_id setter")
Layout(73, state.WheelState, "side price category participants")
Layout(74, state.PendingCancel, "reason cl_ord_id")
Layout(75, state.Route, "route_id order_id market side quantity price | seen")
Layout(76, day.Day, """previous_close open_ns close_ns last_step phase | halt halt_ends_ns suspended
    high_priced closing_price closing_bid action short_sale_days frozen imbalance_side imbalance
    imbalance_due_ns lower_band upper_band bands_fixed band_reference band_reference_ns
    band_review_ns recent_sales limit_state_ns limit_state_price halted_reserve_orders
    indication indication_due_ns plans awaits_close planned_auction_ns""")
Layout(77, day.HaltedReserveOrder, "children reserve_time")
Layout(78, day.HaltedChild, "quantity time feed_id")

# A batch, and the venue's own state.
Layout(80, Batch, "venue | gateway feed faults snapshot other_feeds sip")
Layout(81, VenueChanges, """time_ns last_order_id last_trade_id last_exec_id entries
    | engines away background mass_cancels risk links""")
Layout(82, Snapshot, "venue days gateway feed faults | tape other_feeds sip")
Layout(83, VenueState, """start_ns securities engines breaker_level breaker_ns blotter away
    background | mass_cancels risk links""")
Layout(84, BlotterState, "orders pending sessions statuses status_serial corrected last_order_id")
Layout(85, Status, "time_ns event serial last_order_id")
Layout(86, SavedDay, "number length oldest_batch")
Layout(196, inputs.CancelMore, "last")  # 195 is rows.LARGE
Layout(197, mass_cancels.Progress, "request next_id last_id count")

# The gateway.
Layout(90, sessions.GatewayChanges, "sessions | blocked_mpids")
Layout(91, sessions.GatewaySnapshot, "sessions blocked_mpids")
Layout(92, sessions.SessionState, """comp_id next_in next_out
    | sent forget_from dynamic generation chunks held released in_flight incidents rejects""")
Layout(300, sessions.SavedRejects, "counts added")
Layout(301, sessions.Reject, """kind wall_ns wording
    | ref_seq ref_type tag venue_ns paragraph cl_ord_id order_id steps""")
Layout(245, Incident, "kind text | raw cl_ord_id spared")
Layout(93, sessions.Chunk, "first_seq last_seq offset length crc | first_batch last_batch")
Layout(94, sessions.Outbound, "msg_type body header keep | due_ns")
Layout(140, sessions.InFlightState, "asked_ns | answered reports inbound waiting admitted")
Layout(141, sessions.Held, "added removed")
Layout(142, sessions.Inbound, "raw | due_ns serial option throttled")

# The feed.
Layout(100, feed.SavedFeed, "integrated_seq bbo_seq summary_seq symbols")
Layout(101, feed.SavedSymbol, "symbol state | orders")
Layout(102, feed_book.SymbolState, """index previous_close scale seq bbo_seq change phase
    | halt short_sale_test status_ns quoted open high low close volume previous_volume imbalance
    imbalance_ns last_trade pre_opening""")
Layout(103, feed_book.DisplayedOrder, "feed_id side price shares")

# The risk controls.
Layout(180, limits.Limits, """| max_order_shares max_order_value credit clearing_approval duplicates
    order_rate refuse restricted_symbols no_short_sales no_short_exempt require_locate adv
    price_protection""")
Layout(181, limits.CreditLimit, "counts dollars action")
Layout(182, limits.CountLimit, "count window_ns")
Layout(183, limits.VolumeLimit, "by_range by_symbol minimum")
Layout(184, limits.PriceProtection, "dollars percents early_late_multiplier closing_multiplier")
Layout(210, limits.EntityLimits, "mpid sub_id limits")
Layout(211, risk.SavedRisk, "entities market_prices | whole configured configured_volumes volumes")
Layout(212, risk.SavedEntity, """mpid sub_id limits since_ns since_trade_id executed
    executed_auction killed self_blocked awaits alerted alerts arrivals order_times order_keys""")
Layout(213, risk.Alert, "time_ns counts percent value dollars action")
Layout(214, inputs.ConfigureRisk, "entities volumes")
Layout(215, inputs.SetLimits, "mpid sub_id limits")
Layout(216, inputs.KillSwitch, "mpid sub_id blocks | cancels_auction_orders cancels_others")
Layout(217, inputs.Reinstate, "mpid sub_id by")
Layout(218, requests.BlockRequest, "session cl_ord_id mpid blocks")
Layout(219, inputs.SetAverageVolume, "symbol shares")

# The away markets, the background participants and the faults.
Layout(110, away.SavedAway, "answers quotes sent returned queued queued_ns source | protection")
Layout(111, away.Standing, "symbol quote firm")
Layout(112, away.Route, "due_ns route_id symbol market side quantity price")
Layout(113, away.Anchor, "price time_ns | actions")
Layout(114, away.SavedTimers, "through_ns day")
Layout(115, away.SavedRandomQuotes, "timers stale anchors")
Layout(116, away.SavedReplay, "row catch_up_ns shift_ns checksum")
Layout(117, away.SavedLive, "days open_ns close_ns symbols")
Layout(118, away.SavedLiveSymbol, """symbol day day_price value count sign trend order_ns done_ns
    bid ask placed | review_ns book medium slow follow_ns stresses actions""")
Layout(160, away.Stress, "kind start_ns end_ns size")
Layout(161, away.SavedProtection, "locking sweeps moved moved_ns")
Layout(162, away.Locking, "symbol quote left")
Layout(163, away.Sweep, "due_ns symbol market side quantity price | trade")
Layout(164, Market, "lag_ns route_latency_ns partial_fill_rate fade_rate share")
Layout(165, inputs.SetStresses, "symbol stresses | replace")
Layout(220, away.SavedRealDay, "quotes row checksum symbols reviews")
Layout(221, away.SavedRealSymbol, "symbol placed taken review_ns user_shares warned")
Layout(222, c.PlanAuction, "auction time_ns shares")
Layout(166, inputs.SetRouting, "latency_ns markets")
Layout(120, background.SavedBackground, "timers reviews symbols")
Layout(121, background.SavedTraders, "symbol placed maker depth")
Layout(122, background.Resting, "cl_ord_id side price")
Layout(125, SavedFaults, "last_id faults")
Layout(126, Fault, """kind fault_id session symbol channel line after count rate seed text code
    quantity price delay_ms duration_ms gap poss_dup per_second seen struck""")

# What is on its way between venues.
Layout(265, links.SavedLinks, "sent delivered")
Layout(266, links.InTransit, "due_ns serial symbol venue content")
Layout(267, links.Sweep, "origin order_id route_id terms")
Layout(268, c.RouteSeen, "route_id quote")
Layout(269, c.RouteReturn, "route_id filled price quote fills")
Layout(270, c.RoutedFill, "trade_id quantity price")

# The consolidated feeds.
Layout(290, SavedSip, "quotes trades end_ns")
Layout(291, SavedChannel, "last_seq started_ns added removed")

# The consolidated tape.
Layout(130, SavedTape, "number length markets symbols")
Layout(131, SavedSymbolTape, """symbol count extents crc busted high low volume notional
    opening_price closing_price""")
