"""Rule 7.19 on a whole venue. The pack's risk.yaml has a scenario for each control."""

import random

import pytest
from pydantic import ValidationError

from gateway.session.saving import GatewayChanges
from openbell.api.firm_views import firm_risk
from openbell.config import Config
from openbell.config.risk import LimitsConfig, keys_of_limits
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.journal.schema import Batch
from openbell.model.times import parse_time
from openbell.scenarios.export import export
from openbell.scenarios.loading import load_all
from openbell.scenarios.running import run_case
from openbell.venue import saving
from openbell.venue.inputs import KillSwitch, MoveClock, Reinstate, Reset, SetLimits
from tests.gateway.rig import expect
from tests.gateway.venue_rig import VenueRig
from tests.seeds import long_seeds

rule = pytest.mark.rule


class Rig(VenueRig):
    def __init__(self, folder):
        super().__init__(folder, "FIX.4.2")

    def limit(self, mpid, sub_id="", **keys):
        self.venue.execute(SetLimits(mpid, sub_id, LimitsConfig(**keys).limits()))

    def firm(self, mpid, sub_id=""):
        return firm_risk(self.venue, mpid, sub_id)

    def restart_with(self, **sections):
        self.config = Config.model_validate(dict(self.config) | sections)
        self.restart()

    def again(self, comp_id):
        session = self.gateway.sessions[comp_id]
        return self.log_on(comp_id, seq=session.next_in)

    def move_to(self, text):
        self.venue.execute(MoveClock(parse_time(text, self.venue.now_ns)))

    def replays(self):
        verdict = replay(Recording(self.folder / "data"), lambda *_: None)
        assert verdict.difference == "" and verdict.reports


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path)
    yield rig
    rig.venue.close()


@rule("7.19", "7.19(b)(1)")
@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"max_order_shares": 99}, 223),
        ({"max_order_value": "999.99"}, 224),
        ({"gross_credit": "1999.99"}, 225),
        ({"duplicates": {"count": 1, "window_ms": 1}}, 125),
        ({"order_rate": {"count": 1, "window_ms": 1}}, 260),
    ],
)
def test_a_pillar_reject_has_the_controls_reason_code(rig, keys, code):
    client = rig.log_on("P")
    rig.limit("PPPP", **keys)
    client.order("FIRST")
    assert expect(client.order("X"), "150=8")[58].startswith(f"R{code}: ")


def test_a_sub_id_counts_for_risk_even_where_self_trade_prevention_ignores_it(rig):
    rig.limit("PPPP", "D1", max_order_shares=1)
    expect(rig.log_on("P").order("X", "116=D1 20013=1"), "150=8")


def test_a_replace_counts_only_for_what_it_adds_and_keeps_its_sub_id(rig):
    a = rig.log_on()
    rig.limit("AAAA", "D1", gross_credit=3000)
    a.order("X", "38=200 116=D1")
    expect(a.replace("Y", "X", "38=300"), "150=5")
    assert "7.19(b)(1)" in expect(a.replace("Z", "Y", "38=301"), "35=9 39=0")[58]
    assert (rig.firm("AAAA", "D1").open, rig.firm("AAAA", "D1").blocks) == (3000, ["credit"])


def test_neither_the_firms_own_unblock_nor_midnight_lifts_a_kill_or_a_credit_block(rig):
    p = rig.log_on("P")
    rig.limit("PPPP", gross_credit=1)
    p.order("X")
    rig.venue.execute(KillSwitch("PPPP", "", True))
    p.send("F", "11=M 37=10 115=PPPP")
    assert rig.firm("PPPP").blocks == ["kill", "credit", "bulk_cancel"]
    p.send("F", "11=N 37=11 115=PPPP")
    expect(p.order("Y"), "58=R226:+Kill+switch")
    p.send("F", "11=O 37=10 115=PPPP")
    rig.move_to("2026-03-03T11:00:00")
    assert rig.firm("PPPP").blocks == ["kill", "credit"]
    rig.venue.execute(KillSwitch("PPPP", "", False))
    expect(rig.log_on("P").order("Z"), "58=R225:+Gross+credit+breach")


def test_the_kill_switch_cannot_cancel_past_the_closing_cutoff(rig):
    a = rig.log_on()
    a.order("DAY")
    a.order("LOC", "59=7")
    rig.move_to("15:59:00")
    rig.venue.execute(KillSwitch("AAAA", "", True, True, True))
    assert "Rule 7.19" in expect(a.read(), "150=4 11=DAY")[58]
    assert rig.open_orders() == ["LOC"] and rig.firm("AAAA").open_auction == 1000


def test_midnight_and_a_correction_change_the_executed_value(rig):
    a, b = rig.log_on(), rig.log_on("B")
    a.order("X", "38=300")
    b.order("EARLIER", "54=2")
    rig.limit("AAAA")
    b.order("S", "54=2")
    assert (rig.firm("AAAA").open, rig.firm("AAAA").executed) == (1000, 1000)
    earlier, later = rig.venue.trades()
    rig.venue.correct(later.trade_id, 50, 0)
    rig.venue.correct(earlier.trade_id, 10, 0)
    assert rig.firm("AAAA").executed == 600
    rig.move_to("2026-03-03T00:00:00")
    assert (rig.firm("AAAA").open, rig.firm("AAAA").executed) == (0, 0)


def test_with_no_limit_or_block_left_the_controls_are_off_the_order_path(rig):
    assert not rig.venue.risk.active
    rig.limit("AAAA")
    rig.venue.execute(KillSwitch("AAAA", "", True))
    rig.venue.execute(SetLimits("AAAA", "", None))
    assert rig.venue.risk.active
    rig.venue.execute(KillSwitch("AAAA", "", False))
    assert not rig.venue.risk.active


def test_a_restart_applies_only_what_the_file_has_changed_and_a_reset_goes_back_to_it(rig):
    def sizes():
        return [(rig.firm(mpid).limits or {}).get("max_order_shares") for mpid in ("AAAA", "BBBB")]

    def file(*shares):
        pairs = zip(("AAAA", "BBBB"), shares, strict=False)
        return [{"mpid": mpid, "max_order_shares": most} for mpid, most in pairs]

    rig.restart_with(risk=file(10, 20))
    rig.limit("AAAA", max_order_shares=100)
    rig.limit("BBBB", max_order_shares=200)
    expect(rig.log_on().order("X"), "150=0")
    rig.restart_with(risk=file(10, 30))
    assert sizes() == [100, 30]
    rig.restart_with(risk=file(10))
    assert sizes() == [100, None]
    rig.venue.execute(KillSwitch("AAAA", "", True))
    rig.venue.execute(Reset())
    assert sizes() == [10, None]
    assert "10 shares" in expect(rig.again("A").order("X"), "150=8")[58]
    rig.replays()


def test_a_block_that_an_older_journal_kept_with_the_gateway_still_holds(rig):
    counters = saving.counters(rig.venue.processor.sequencer)
    rig.venue.journal.writer.append(Batch(counters, GatewayChanges([], ["PPPP"])))
    for attempt in "XY":
        rig.restart()
        expect(rig.again("P").order(attempt), "58=R112:+MPID+is+blocked")
    rig.replays()


def trade_at_random(rig, seed, steps, each_step):
    draw = random.Random(seed)
    counts = {
        "duplicates": {"count": 2, "window_ms": 9},
        "order_rate": {"count": 6, "window_ms": 5},
    }
    rig.limit("AAAA", gross_credit=25000, breach_action="cancel_and_block", **counts)
    rig.limit("AAAA", "D1", open_credit=4000, executed_credit=9000, open_breach_action="notify")
    clients, names = {name: rig.log_on(name) for name in "AB"}, []
    for step in range(steps):
        client, roll = clients[draw.choice("AAB")], draw.random()
        terms = f"38={draw.choice((100, 200))} 44={draw.choice(('9.99', '10.00', '10.01'))}"
        if roll < 0.6:
            kind = draw.choice(("", "", "116=D1", "116=D1", "59=3", "40=1 44= 59=7"))
            names.append((client, f"N{step}", f"54={draw.choice('12')}"))
            client.order(f"N{step}", f"{terms} {names[-1][2]} {kind}")
        elif roll < 0.8 and names:
            owner, name, side = draw.choice(names[-5:])
            clients[owner.comp_id].replace(f"R{step}", name, f"{terms} {side}")
        elif roll < 0.88:
            rig.venue.execute(MoveClock(rig.venue.now_ns + 3_000_000))
        elif roll < 0.91:
            rig.venue.execute(KillSwitch("AAAA", draw.choice(("", "D1")), None, True, roll < 0.89))
        else:
            for entity in list(rig.venue.risk.entities.values()):
                if entity.awaits:
                    rig.venue.execute(Reinstate(entity.mpid, entity.sub_id, "entering"))
        if each_step(step):
            clients = {name: rig.again(name) for name in "AB"}


@pytest.mark.parametrize(
    "seed", [1, *[pytest.param(n, marks=pytest.mark.long) for n in long_seeds(29)[1:]]]
)
def test_usage_follows_the_orders_and_outlasts_crashes_and_the_run_replays(rig, seed):
    def seen():
        return [vars(rig.firm("AAAA", sub_id)) | {"rejects": 0} for sub_id in ("", "D1")]

    def check(step):
        orders = rig.venue.orders(session="A", limit=1000)
        for sub_id in ("", "D1"):
            own = [order for order in orders if sub_id in ("", order.owner.risk_sub_id)]
            entity = rig.venue.risk.entities["AAAA", sub_id]
            priced = sum(order.leaves_qty * order.reported_terms.limit for order in own)
            assert entity.executed == sum(order.notional for order in own)
            assert entity.open_value - entity.open_auction == priced
        if step % 25 == 24:
            before = seen()
            rig.restart()
            assert seen() == before
            return True
        return False

    trade_at_random(rig, seed, 150, check)
    assert rig.firm("AAAA").alerts
    rig.replays()
    assert compare(Recording(rig.folder / "data"), (Rules("nyse"),) * 2, 1).differing == 0


async def test_an_export_passes_without_the_limits(rig):
    trade_at_random(rig, 1, 150, lambda _: False)
    text = "\n".join(export(Recording(rig.folder / "data"), "risk"))
    assert "Rule 7.19" in text and "unsolicited" in text
    (rig.folder / "run.yaml").write_text(text)
    [case] = load_all([rig.folder / "run.yaml"])
    assert (await run_case(case)).passed


def test_fees_may_change_at_a_restart_and_the_run_still_replays(rig):
    for number, fees in enumerate([None, {"remove": "0.003"}, {"remove": "-0.000001"}]):
        rig.restart_with(fees=fees, fix={"liquidity_indicator": number == 1})
        rig.again("B").order(f"S{number}", "54=2")
        wanted = ["12= 9730=", "12=0.30 13=3 9730=R", "12=-0.0001 9730="][number]
        expect(rig.again("A").order(f"B{number}"), "150=0 12=", wanted)
    rig.replays()


def test_the_limits_that_the_api_shows_would_set_the_same():
    limits = LimitsConfig(
        max_order_value=1e9,
        open_credit="5.5",
        gross_credit=9,
        open_breach_action="notify",
        order_rate={"count": 1, "window_ms": 2},
        refuse=["late"],
        max_adv={"by_symbol": {"IBM": 0.5}},
        price_protection={"dollars": [0, 0, 0.1], "percents": [1, 2, 3]},
    ).limits()
    assert LimitsConfig(**keys_of_limits(limits)).limits() == limits


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"gross_credit": "1e6"}, "should be dollars"),
        ({"gross_credit": 0}, "should be dollars"),
        ({"breach_action": "notify"}, "need a credit limit"),
        ({"gross_credit": 1, "open_breach_action": "block"}, "needs open_credit"),
        ({"max_adv": {"percents": [1]}}, "four percents"),
        ({"max_adv": {"by_symbol": {"IBM": 101}}}, "at most 100"),
        ({"price_protection": {"dollars": [0.1], "percents": [1]}}, "three dollars"),
        ({"price_protection": {"dollars": [0] * 3, "percents": [4] * 3}}, "may not exceed"),
        ({"restricted_symbols": ["NOPE"]}, "which is not listed"),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        Config.model_validate({"risk": [{"mpid": "AAAA"} | keys]})
