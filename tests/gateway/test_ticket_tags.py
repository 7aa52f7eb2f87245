"""The tags that the order ticket shows enter, over FIX, the order that the ticket does."""

import pytest
from fastapi import HTTPException

from exchange.commands import AwayQuote, LastSale
from openbell.api.routes.order_types import list_order_types, spell_order
from openbell.api.routes.orders import NewOrder
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.model.terms import BUY, MARKET, SELL, Owner, Terms
from openbell.model.values import replace
from openbell.venue.inputs import Instruct, SetQuote
from openbell.venue.order_record import OrderRecord
from tests.gateway.rig import Rig

PLAIN = {"name": "", "terms": {}, "instructions": []}
SESSIONS = [None, ["core"], ["early"], ["late"], ["early", "core"], ["core", "late"]]
ROLES = ["member", "floor_broker", "dmm"]
SENDERS = [
    *(("nyse", dialect, role) for dialect in ("standard", "pillar") for role in ROLES),
    *(("nyse-national", dialect, "member") for dialect in ("standard", "pillar")),
    *(("nyse-2015", "standard", role) for role in ROLES),
]
# All that the ticket offers and Pillar's gateway does not take.
NOT_ON_PILLAR = {
    ("nyse", "member"): {"20003=1"},
    ("nyse", "floor_broker"): {"20003=1"},
    ("nyse", "dmm"): {"20003=1", "40=1", "40=7", "59=7", "9416=8", "336=1"},
    ("nyse-national", "member"): set(),
}


def answer(call):
    """Of a route that never waits."""
    with pytest.raises(StopIteration) as stop:
        call.send(None)
    return stop.value.value


def meaning(terms):
    """Less the sessions, which the orders show, and a Stop Order's needless MARKET."""
    needless = MARKET if terms.stop else 0
    return replace(terms, sessions=0, instructions=terms.instructions & ~needless)


class Ticket:
    def __init__(self, folder, rulebook, dialect, role, start="11:00:00"):
        session = {"comp_id": "T", "mpid": "TICK", "dialect": dialect, "role": role}
        symbols = [{"symbol": "IBM", "previous_close": "10.00"}]
        symbols.append({"symbol": "UTP.A", "previous_close": "10.00", "listed": False})
        config = {
            "venue": {"rulebook": rulebook},
            "clock": {"mode": "manual", "start": f"2026-03-02T{start}"},
            "symbols": symbols,
            "sessions": [session | {"retail_attested": True}],
        }
        self.venue = venue = open_venue(Config.model_validate(config), folder)
        self.dialect, self.role = dialect, role
        for symbol in venue.securities:
            away = AwayQuote("ARCX", 9_900_000, 10**8, 10_100_000, 10**8)
            venue.execute(SetQuote(symbol, away))
            venue.execute(Instruct(symbol, LastSale(10_000_000)))
        self.rig = Rig(venue.gateway, venue.processor)
        self.target = f"56={venue.rulebook.mic if dialect == 'pillar' else 'XNYS'}"
        self.client = self.rig.log_on("T", self.target)

    def bodies(self, symbol, with_modifiers):
        for kind in answer(list_order_types(self.venue, self.role)):
            for modifier in [PLAIN, *map(vars, kind.modifiers * with_modifiers)]:
                body = {"symbol": symbol, "side": "buy", "quantity": 200} | kind.terms
                body |= modifier["terms"]
                body["instructions"] = kind.instructions + modifier["instructions"]
                for sessions in [None] if modifier is not PLAIN else SESSIONS:
                    yield body | {"sessions": sessions}

    def tags(self, body):
        order = NewOrder(**{"role": self.role, "mpid": "TICK"} | body)
        return {t.tag: t.value for t in answer(spell_order(order, self.venue, self.dialect))}

    def compare(self, body):
        """Enters it both ways. Returns whether it was accepted."""
        name = f"O{self.client.seq}"
        tags = self.tags(body | {"cl_ord_id": name})
        text = " ".join(f"{tag}={value.replace(' ', '+')}" for tag, value in tags.items())
        self.rig.wait(0.001)  # for the throttle
        replies = self.client.send("D", text, self.target, f"60={self.rig.stamp()}")
        assert {reply[35] for reply in replies} == {"8"}, (body, replies)
        by_fix = self.venue.named_order("T", name)
        side = BUY if body["side"] == "buy" else SELL
        terms = NewOrder(**body).over(Terms(side, body["quantity"]))
        by_api = OrderRecord("@api", name, body["symbol"], Owner("TICK", self.role, True), terms)
        self.venue.execute(by_api)
        assert meaning(by_fix.terms) == meaning(terms), body
        assert (by_fix.symbol, by_fix.status) == (by_api.symbol, by_api.status), (body, replies)
        assert by_fix.status != "open" or by_fix.sessions == by_api.sessions, body
        return by_fix.status != "rejected"


@pytest.fixture
def ticket(tmp_path):
    made = []

    def make(*sender):
        made.append(Ticket(tmp_path / str(len(made)), *sender))
        return made[-1]

    yield make
    for each in made:
        each.venue.close()


def check_offers(form, symbols, with_modifiers):
    """Returns how many were accepted, and the tags for which any had no spelling."""
    accepted, refused = 0, set()
    for symbol in symbols:
        for body in form.bodies(symbol, with_modifiers):
            try:
                accepted += form.compare(body)
            except HTTPException as error:
                cause = error.detail.removeprefix("the pillar dialect would reject it: ")
                refused.add(cause.partition(" is not valid")[0])
    return accepted, refused


def not_taken(rulebook, dialect, role):
    return NOT_ON_PILLAR[rulebook, role] if dialect == "pillar" else set()


@pytest.mark.parametrize("sender", SENDERS, ids="-".join)
def test_every_order_type_in_every_session(ticket, sender):
    accepted, refused = check_offers(ticket(*sender, "08:00:00"), ["UTP.A"], False)
    assert accepted > 5 and refused <= not_taken(*sender)


@pytest.mark.long
@pytest.mark.parametrize("sender", SENDERS, ids="-".join)
def test_every_offer_at_every_time_of_day(ticket, sender):
    accepted, refused = 0, set()
    for start in ["08:00:00", "11:00:00", "17:00:00"]:
        count, causes = check_offers(ticket(*sender, start), ["IBM", "UTP.A"], start == "11:00:00")
        accepted, refused = accepted + count, refused | causes
    assert accepted > 100 and refused == not_taken(*sender)


@pytest.mark.parametrize("sender", [s for s in SENDERS if s[2] == "floor_broker"], ids="-".join)
def test_every_modifier(ticket, sender):
    accepted, refused = check_offers(ticket(*sender), ["IBM"], True)
    assert accepted > 100 and refused == not_taken(*sender)


LIMIT = {"symbol": "IBM", "side": "buy", "quantity": 100, "price": "10.00"}


def test_all_allowed_is_spelled_by_the_order_type(ticket):
    form = ticket("nyse", "pillar", "member")
    changes = [{}, {"price": None}, {"instructions": ["at_close"]}, {"sessions": ["core"]}]
    assert [form.tags(LIMIT | change)[336] for change in changes] == ["6", "2", "2", "2"]


def test_the_header_comes_first_and_a_floor_broker_has_its_own_tags(ticket):
    form = ticket("nyse", "pillar", "floor_broker")
    sale = LIMIT | {"side": "sell", "instructions": ["short", "retail"]}
    tags = form.tags(sale)
    assert list(tags)[:4] == [35, 57, 115, 116] and tags.keys() >= {114, 9448, 9451}
    assert form.compare(sale)


@pytest.mark.parametrize(
    ("rulebook", "change", "cause"),
    [
        ("nyse", {"cl_ord_id": "x" * 21}, "ClOrdID (11) has over 20 characters"),
        ("nyse", {"price": "2147.49"}, "Price (44) is over the limit"),
        ("nyse-national", {"role": "dmm"}, "has only members"),
        ("nyse-2015", {}, "older than the pillar dialect"),
    ],
)
def test_what_pillar_would_not_take_has_no_tags(ticket, rulebook, change, cause):
    form = ticket(rulebook, "standard", "member")
    form.dialect = "pillar"
    with pytest.raises(HTTPException) as refusal:
        form.tags(LIMIT | change)
    assert refusal.value.status_code == 422 and cause in refusal.value.detail
