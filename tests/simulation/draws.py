"""A seeded configuration, and seeded things to do to its venue."""

import errno
from itertools import count

from exchange.rules import AMENDMENTS, PENDING, rulebook_for
from exchange.rules.offers import modified, offers
from openbell.client._tags import order_tags
from openbell.config import Config
from openbell.faults.kinds import KINDS
from openbell.journal.disk import FULL_BYTES, LOW_BYTES
from openbell.model.prices import MAX_PRICE, format_price, tick
from openbell.model.term_table import NAMED_TERMS
from openbell.model.terms import INSTRUCTIONS
from openbell.model.times import to_datetime
from tests.simulation.world import ROOMY

AWAY_MODES = ("manual", "random", "live")
SIZES = (1, 30, 100, 100, 100, 100, 200, 300, 500, 1000)
HUGE_SIZES = (999_999, 5_000_000, 25_000_000, 99_000_000, 2**31 - 1)
EDGE_PRICES = (100, 999_900, 1_000_000, 2_147_480_000, 214_748_360_000, MAX_PRICE - 9_999)
TIMES = ("04:00", "07:00", "09:29:58", "09:30", "15:49:59", "15:59:58", "16:00", "20:00")


def draw_config(rng, rulebook, away_mode, folder):
    rules = rulebook_for(rulebook)
    sessions = [
        {"comp_id": "A", "mpid": "AAAA"},
        {"comp_id": "B", "mpid": "BBBB", "fix_version": "FIX.4.4", "cancel_on_disconnect": True},
        {"comp_id": "L", "mpid": "AAAA", "fix_version": "FIX.4.4"}
        | {"latency_us": rng.choice((0, 50, 400_000))},
        {"comp_id": "F", "mpid": "FLRA", "role": "floor_broker"},
        {"comp_id": "D", "mpid": "DMMA", "role": "dmm"},
    ]
    if rules.speaks_pillar:
        sessions.append({"comp_id": "P", "mpid": "PPPP", "dialect": "pillar"})
    venue = {
        "rulebook": rulebook,
        "data_dir": str(folder / "data"),
        "seed": rng.randrange(2**70),
        "amendments_off": [each for each in AMENDMENTS[rulebook] if rng.random() < 0.15],
        "snapshot_every": rng.choice((100, 1000, 100_000)),
        "keep_segments": rng.choice((0, 0, 0, 2)),
    }
    if rules.lists_securities:
        venue["auctions"] = rng.choice(("dmm", "exchange"))
    away = {"mode": away_mode, "route_latency_ms": rng.choice((0, 0, 3, 2000))}
    away |= {
        "random": {"updates_per_s": 0.02, "trades_per_s": 0.01, "volatility": 0.3},
        "live": {"daily_volume": 10_000},
    }.get(away_mode, {})
    symbols = [
        {"symbol": "IBM", "previous_close": "10.00", "luld_tier": rng.randrange(3)},
        {"symbol": "LOW", "previous_close": rng.choice(("0.0002", "0.9998", "1.01"))},
        {"symbol": "TOP", "previous_close": rng.choice(("2100.00", "750000.00")), "round_lot": 1},
    ]
    if PENDING[rulebook]:
        venue["amendments_on"] = [each for each in PENDING[rulebook] if rng.random() < 0.6]
        sessions[1]["client_id"] = sessions[-1]["client_id"] = "C1"
        symbols[2] |= {"round_lot": None, "average_spread": "0.50"}
    day = rng.choice(("2026-03-02", "2026-03-06", "2026-11-25", "2099-12-30"))
    start = f"{day}T{rng.choice(('09:29:30', '11:00:00', '11:00:00', '15:49:00'))}"
    return Config.model_validate(
        {
            "venue": venue,
            "clock": {"mode": "manual", "start": start},
            "away": away,
            "background": {"market_maker": away_mode == "random" and rng.random() < 0.5},
            "symbols": symbols,
            "sessions": sessions,
        }
    )


class Actions:
    def __init__(self, world, rng, far_jumps):
        """Hours of a simulated market take seconds, so there are only so many `far_jumps`."""
        self._far_jumps = far_jumps
        self.world, self.rng = world, rng
        self._names = count(1)
        rules = world.venue.rulebook
        self._offers = {
            firm: offers(rules, firm.settings.role if rules.has_floor else "member")
            for firm in world.firms
        }
        self.weights = {
            self.order: 60, self.change: 14, self.mass_cancel: 2, self.cancel_more: 6,
            self.quote: 8, self.sale: 2, self.advance: 8, self.jump: 1.5, self.wait: 3,
            self.stage: 4, self.corporate_action: 1.5, self.fault: 3, self.end_faults: 1.5,
            self.intervene: 4, self.look: 3, self.hang_up: 1, self.fill_disk: 1.5, self.reset: 0.2,
            self.risk: 3,
        }  # fmt: skip

    def step(self):
        self.symbol = self.rng.choice(("IBM", "IBM", "IBM", "LOW", "TOP"))
        self.rng.choices(list(self.weights), list(self.weights.values()))[0]()

    def price(self, lean=0):
        if self.rng.random() < 0.03:
            return format_price(self.rng.choice(EDGE_PRICES))
        market = self.world.venue.market(self.symbol)
        near = market.last_sale or market.previous_close
        mpv = self.world.venue.securities[self.symbol].mpv()
        price = max(100, min(near + (self.rng.randint(-4, 4) + lean) * tick(near, mpv), MAX_PRICE))
        return format_price(price - price % tick(price, mpv))

    def size(self):
        is_huge = self.rng.random() < (0.3 if self.symbol == "TOP" else 0.03)
        return self.rng.choice(HUGE_SIZES if is_huge else SIZES)

    # The firms.

    def _send(self, firm, kind, tags):
        if not firm.connected:
            firm.log_on()
        tags = {115: firm.settings.mpid} | tags if firm.pillar else tags
        tags |= {11: f"C{next(self._names)}", 60: self.world.stamp()}
        if firm.connected:
            firm.send(kind, tags)
        return tags

    def order(self):
        rng, firm = self.rng, self.rng.choice(self.world.firms)
        menu = self._offers[firm]
        offer = rng.choices(menu, [10 if each.name == "Limit Order" else 1 for each in menu])[0]
        terms, side = offer.terms, rng.choice((1, -1))
        for name in offer.modifiers:
            terms = modified(terms, name) if rng.random() < 0.08 else terms
        names = [name for name, bit in INSTRUCTIONS.items() if terms.instructions & bit]
        given = {
            "side": "buy" if side > 0 else "sell",
            "symbol": self.symbol,
            "quantity": self.size(),
            "price": self.price(-side) if terms.limit else None,
            "instructions": [name for name in names if name not in ("market", "stop")]
            + ["short"] * (side < 0 and rng.random() < 0.15),
        }
        for term in NAMED_TERMS:
            if value := getattr(terms, term.name):
                is_amount = term.name in ("discretion", "peg_offset")
                price = format_price(value) if is_amount else self.price(side)
                given[term.name] = price if term.kind == "price" else value
        if terms.display:  # or else its refills alone would take minutes
            given["quantity"] = min(given["quantity"], 1000)
        try:
            tags = order_tags(given, firm.pillar)
        except ValueError:  # FIX cannot say this pair of instructions.
            return
        firm.orders = [*firm.orders[-15:], self._send(firm, "D", tags)]

    def change(self):
        firm = self.rng.choice(self.world.firms)
        if not firm.orders:
            return
        old = firm.orders.pop(self.rng.randrange(len(firm.orders)))
        self.symbol = old[55]
        if self.rng.random() < 0.5:
            kept = (55, 54) if firm.pillar else (55, 54, 38)
            self._send(firm, "F", {tag: old[tag] for tag in kept} | {41: old[11]})
            return
        new = {41: old[11], 38: self.rng.choice(SIZES) if 111 in old else self.size()}
        new |= {44: self.price()} if 44 in old and self.rng.random() < 0.5 else {}
        firm.orders.append(self._send(firm, "G", old | new))

    def mass_cancel(self):
        firm = self.rng.choice(self.world.firms)
        if firm.settings.fix_version == "FIX.4.4":
            self._send(firm, "q", {530: 7})
        else:
            self._send(firm, "F", {37: self.rng.choice("1245")})

    def cancel_more(self):
        self.world.venue.processor.cancel_more()

    def hang_up(self):
        self.rng.choice(self.world.firms).hang_up()

    def wait(self):
        self.world.wait(self.rng.choice((0.1, 0.1, 2, 40)))

    # The control API.

    def _on_symbol(self, method, path, body=None):
        self.world.call(method, f"/symbols/{self.symbol}/{path}", body)

    def quote(self):
        body = {"firm": self.rng.random() < 0.8}
        for side, lean in (("bid", -3), ("ask", 3)):
            if self.rng.random() < 0.85:
                body |= {side: self.price(lean), f"{side}_size": self.size()}
        self._on_symbol("PUT", f"away/{self.rng.choice(('ARCX', 'XNAS'))}", body)

    def sale(self):
        self._on_symbol("PUT", "last-sale", {"price": self.price(), "quantity": self.size()})

    def advance(self):
        self.world.call("POST", "/clock", {"advance_ms": self.rng.choice((1, 5, 900, 16_000))})

    def jump(self):
        """To one of the timetable's next steps, or to the next morning."""
        if self.world.config.away.mode != "manual":
            self._far_jumps -= 1
            if self._far_jumps < 0:
                self.world.call("POST", "/clock", {"advance_ms": 61_000})
                return
        now = to_datetime(self.world.venue.now_ns)
        later = [each for each in TIMES if each > f"{now:%H:%M:%S}"][:3]
        if now.hour < 16 and self.rng.random() < 0.8:
            self.world.call("POST", "/clock", {"to": self.rng.choice(later)})
        else:
            minutes = (24 - now.hour + 9) * 60 - now.minute + self.rng.choice((28, 45))
            self.world.call("POST", "/clock", {"advance_ms": minutes * 60_000})

    def stage(self):
        rng = self.rng
        if rng.random() < 0.05:
            self.world.call("POST", "/circuit-breaker", {"level": rng.choice((1, 1, 2, 3))})
        elif self.world.venue.market(self.symbol).halt:
            self._on_symbol("POST", "resume")
        else:
            calls = (
                ("POST", "halt", {}),
                ("PUT", "execution", {"suspended": rng.random() < 0.3}),
                ("PUT", "short-sale-restriction", {"active": rng.random() < 0.5}),
                ("PUT", "luld", {"lower": self.price(-6), "upper": self.price(6)}),
                ("DELETE", "luld"),
            )
            self._on_symbol(*rng.choice(calls))

    def corporate_action(self):
        choices = (
            {"cash_dividend": self.rng.choice(("0.0001", "0.25", self.price()))},
            {"rights_value": "0.01"},
            {"split": self.rng.choice(("2:1", "3:2", "1:10", "9999:1", "1:9999", "9999:9998"))},
            {"stock_dividend": "999.99%"},
        )
        self._on_symbol("POST", "corporate-action", self.rng.choice(choices))

    def fault(self):
        rng, kind = self.rng, self.rng.choice(list(KINDS))
        values = {
            "session": rng.choice(self.world.firms).name, "quantity": self.size(),
            "price": self.price(), "delay_ms": 1500, "duration_ms": 500, "per_second": 50,
            "gap": rng.choice((1, 1_000_000)), "poss_dup": True,
        }  # fmt: skip
        wanted = KINDS[kind].required + tuple(k for k in KINDS[kind].optional if rng.random() < 0.6)
        body = {key: values[key] for key in wanted if key in values}
        if self.world.call("POST", "/faults", {"kind": kind, "count": rng.randint(1, 6)} | body):
            self.world.faults_armed.add(kind)

    def end_faults(self):
        self.world.call("DELETE", "/faults")

    def intervene(self):
        rng, venue, call = self.rng, self.world.venue, self.world.call
        for order in rng.sample(found := venue.orders(status="open", limit=20), bool(found)):
            method, path = rng.choice((("POST", "/fill"), ("DELETE", ""), ("GET", "")))
            call(method, f"/orders/{order.id}{path}")
        for trade in rng.sample(found := venue.latest_trades(limit=10), bool(found)):
            path, body = rng.choice((("bust", {}), ("correct", {"price": self.price()})))
            call("POST", f"/trades/{trade.trade_id}/{path}", body)

    def risk(self):
        rng, call = self.rng, self.world.call
        firm, roll = f"/firms/{rng.choice(self.world.firms).settings.mpid}", rng.random()
        if roll < 0.4:
            limits = {
                rng.choice(("gross_credit", "executed_credit")): rng.choice((9000, 10**12 - 1)),
                "breach_action": rng.choice(("notify", "block", "cancel_and_block")),
                "order_rate": {"count": 20, "window_ms": 1000},
            }
            call("PUT", f"{firm}/limits", limits)
        elif roll < 0.5:
            call("POST", f"{firm}/kill", {"block": rng.random() < 0.3})
        else:
            for mpid, _ in list(self.world.venue.risk.entities):
                call("DELETE", f"/firms/{mpid}/kill")
                call("POST", f"/firms/{mpid}/reinstate")

    def look(self):
        if self.rng.random() < 0.4:
            path = self.rng.choice(("/orders?limit=20", "/trades?latest=true", "/symbols"))
            for order in self.world.venue.orders(limit=3):
                self.world.call("GET", f"/orders/{order.id}")
            self.world.call("GET", path)
        else:
            self._on_symbol("GET", self.rng.choice(("book", "ladder", "levels", "tape", "bars")))

    def reset(self):
        self.world.call("POST", "/reset")

    # The disk.

    def fill_disk(self):
        disk = self.world.disk
        disk.free = self.rng.choice((ROOMY, LOW_BYTES - 1, FULL_BYTES - 1))
        disk.fails_with, disk.takes = errno.ENOSPC, self.rng.random()
        self.world.venue.disk.look()
