"""35=e, g, c, x and AF. The rig holds each answer to the dialect's dictionary."""

import pytest

from exchange import commands as c
from openbell.model.prices import DOLLAR
from openbell.model.times import parse_time
from openbell.venue.inputs import AddSymbol, Instruct, MoveClock, Reset, TripBreaker
from tests.gateway.rig import expect

only_44 = pytest.mark.parametrize("version", ["FIX.4.4"])


def move(rig, to):
    rig.venue.execute(MoveClock(parse_time(to, rig.venue.now_ns)))


def test_a_subscriber_hears_of_halts_bands_and_the_short_sale_test(venue_rig, version):
    a, text = venue_rig.log_on(), 58 if version == "FIX.4.4" else 107

    def after(command, symbol="IBM"):
        venue_rig.venue.execute(Instruct(symbol, command))
        return a.read()

    first = f"35=f 324=S 55=IBM 326=17 336=2 325=N 332= {text}=state=open+short_sale_restriction=N"
    expect(a.send("e", "324=S 55=IBM 263=1"), first)
    expect(after(c.Halt(), "BRK.B"))
    expect(after(c.LastSale(10 * DOLLAR)))
    expect(after(c.Halt()), "326=2 327=P 325=Y 31=10.00")
    expect(after(c.Resume()), "326=3 327=")
    expect(after(c.SetBands(9 * DOLLAR, 11 * DOLLAR)), "326=17 332=11.00 333=9.00")
    assert expect(after(c.SetShortSaleTest(True)), "326=17")[text].endswith("restriction=Y")
    assert "luld_pause" in expect(after(c.Halt(c.HALT_LULD_PAUSE)), "326=2 327=")[text]
    venue_rig.venue.execute(Reset(0))
    expect(a.read(), "326=3 332=")
    move(venue_rig, "2026-03-03T09:00:00")
    expect(a.read()[:1], "326=18 336=")
    expect(a.send("e", "324=T 55=BRK 65=B 263=0"), f"65=B 326={21 if text == 58 else 18}")
    expect(a.send("e", "324=S 55=IBM 263=2"))
    expect(after(c.Halt()))


def test_a_subscription_ends_with_its_connection(venue_rig):
    a = venue_rig.log_on()
    a.send("e", "324=S 55=IBM 263=1")
    a.send("g", "335=S 263=1")
    a.hang_up()
    a = venue_rig.log_on(seq=a.seq)
    venue_rig.venue.execute(TripBreaker(1))
    expect(a.read())


def test_the_session_status_follows_the_day(venue_rig):
    a = venue_rig.log_on()
    times = "342=20260302-14:30:00.000 344=20260302-21:00:00.000"
    expect(a.send("g", "335=G 263=1"), f"35=h 335=G 336=2 340=2 325=N {times}")
    venue_rig.venue.execute(TripBreaker(1))
    expect(a.read(), "340=1 325=Y")
    move(venue_rig, "2026-03-03T10:00:00")
    assert [each[340] for each in a.read()] == ["2", "3", "3", "4", "2"]
    venue_rig.venue.execute(AddSymbol(c.Security("UTP", DOLLAR, listed=False)))
    expect(a.send("g", "335=E 263=0 336=1"), "336=1 340=3")
    move(venue_rig, "2026-03-04T08:00:00")
    expect(a.read()[-2:], "336=1 340=4", "336=1 340=2")
    move(venue_rig, "09:31:00")
    expect(a.read(), "336=1 340=3", "336=2 340=2")
    expect(a.send("g", "335=G 263=2"))
    move(venue_rig, "2026-03-07T12:00:00")
    expect(a.send("g", "335=W 263=0"), "340=3 342=")


def test_definitions(venue_rig, version):
    a, old = venue_rig.log_on(), version == "FIX.4.2"
    ibm = "35=d 320=D 55=IBM 167=CS 207=XNYS 15=USD 58=previous_close=10.00+round_lot=100"
    expect(a.send("c", "320=D 321=0 55=IBM"), f"{ibm} 323=1 {'393=1' if old else '561=100'}")
    expect(a.send("c", "320=D 321=3"), f"{ibm} 323={4 if old else 1}", "55=BRK.B")
    expect(a.send("c", "320=D 321=2"), f"167=CS 323={3 if old else 1}")
    for other in ("55=NOPE", "55=IBM 167=OPT", "55=IBM 207=XNAS", "55=IBM 336=3"):
        expect(a.send("c", "320=D 321=1", other), "35=d 323=6")


@only_44
def test_a_long_list_comes_in_parts_and_then_each_new_symbol(venue_rig):
    a = venue_rig.log_on()
    for number in range(100):
        venue_rig.venue.execute(AddSymbol(c.Security(f"S{number}", DOLLAR)))
    parts = a.send("x", "320=L 559=4 263=1")
    expect(parts, "35=y 560=0 393=102 146=100 893=N", "393=102 146=2 893=Y 55=S99")
    assert parts[0][322] != parts[1][322]
    venue_rig.venue.execute(AddSymbol(c.Security("KO", DOLLAR, 10)))
    expect(a.read(), "320=L 146=1 55=KO 561=10")
    expect(a.send("x", "320=M 559=0 55=KO"), "146=1 55=KO")
    expect(a.send("x", "320=M 559=2 460=4"), "560=2 146=")


@only_44
def test_mass_status_has_the_sessions_own_open_orders(venue_rig):
    a = venue_rig.log_on()
    expect(a.send("AF", "584=Q 585=7"), "35=8 37=NONE 150=I 584=Q 911=0 912=Y")
    venue_rig.log_on("A2").order("OTHER", "44=9.00")
    a.order("BUY", "38=300 1=ONE")
    a.order("FILLED", "54=2")
    a.order("SELL", "54=2 55=BRK.B")
    buy = "11=BUY 150=I 17=0 39=1 151=200 584=Q"
    expect(a.send("AF", "584=Q 585=7"), f"{buy} 911=2 912=N", "11=SELL 911=2 912=Y")
    for only in ("585=1 55=IBM", "585=7 54=1", "585=7 1=ONE"):
        expect(a.send("AF", "584=Q", only), f"{buy} 911=1 912=Y")
    expect(a.send("AF", "584=Q 585=5 167=OPT"), "911=0")


@only_44
@pytest.mark.parametrize(
    ("msg_type", "fields", "answer"),
    [
        ("e", "324=S 55=NOPE 263=1", "35=f 326=20"),
        ("e", "324=S 55=IBM 263=2", "35=j 380=1"),
        ("e", "324=S 55=IBM 263=7", "35=j 380=0"),
        ("e", "324=TAKEN 55=IBM 263=1", "35=j 380=0"),
        ("e", "324=S 55=IBM 263=0 201=1", "35=j 380=0"),
        ("e", "324=S 263=0", "35=3 371=55"),
        ("g", "335=G 263=1 336=DAY", "35=h 340=6 567=1"),
        ("c", "320=D 321=0", "35=j 380=5"),
        ("x", "320=L 559=0", "35=j 380=5"),
        ("AF", "584=Q 585=1", "35=j 380=5"),
        ("AF", "584=Q 585=1 55=NOPE", "35=j 380=2"),
        ("AF", "584=Q 585=8", "35=j 380=0"),
        ("AF", "584=Q 585=7 54=5", "35=j 380=0"),
    ],
)
def test_a_request_that_cannot_be_served_says_why(venue_rig, msg_type, fields, answer):
    a = venue_rig.log_on()
    a.send("e", "324=TAKEN 55=IBM 263=1")
    assert expect(a.send(msg_type, fields), answer)[58]


def test_pillar_has_none_of_these(venue_rig):
    [reject] = venue_rig.log_on("P").send("e", "324=S 55=IBM 263=0")
    assert reject[35] in "3j"
