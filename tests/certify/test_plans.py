"""The example client passes every plan, and each flaw fails the step that looks for it."""

import asyncio
from typing import get_args

import pytest

from openbell.certify.plan import Action, Check, load_plan, shipped_plans
from openbell.certify.runner import Options, PlanRunner
from tests.forking import python
from tests.serving import ROOT

EXAMPLE = [python(), str(ROOT / "examples" / "certified_client.py")]
PLANS = {name: load_plan(name) for name in shipped_plans()}
PLAN_OF = {step.id: plan for plan in PLANS.values() for step in plan.file.steps}
PATIENT_S = 60
IMPATIENT_S = 3  # where the failure is that nothing comes
AT_ONCE = 6

# The step, the flaw, words of the reason, and any options.
FAULTY = [
    ("logon", "wrong_target", "refused: TargetCompID (56) must be XNYS", {}),
    ("logon", "never_logs_on", "waiting for a Logon", {"logon_timeout_s": 1}),
    ("logon", "crashes", "exited with status 1 before a Logon", {}),
    ("test-request", "wrong_test_id", "with the TestReqID", {"timeout_s": IMPATIENT_S}),
    ("heartbeat", "keeps_no_time", "a Heartbeat (35=0) at the HeartBtInt", {}),
    ("heartbeat", "no_heartbeat_interval", "HeartBtInt (108) is 0", {}),
    ("silence", "keeps_no_time", "a TestRequest (35=1)", {}),
    ("silence", "tests_without_a_timer", "a TestRequest (35=1)", {}),
    ("inbound-gap", "no_resend_request", "a ResendRequest (35=2)", {"timeout_s": IMPATIENT_S}),
    ("inbound-gap", "resend_request_too_late", "but the ResendRequest is for", {}),
    ("inbound-gap", "ignores_resent_fills", "holds 300 shares", {}),
    ("duplicate", "counts_duplicates", "`sell 400 IBM at 10.05`, not `sell 200", {}),
    ("outbound-gap", "never_resends", "or a SequenceReset", {"timeout_s": IMPATIENT_S}),
    ("outbound-gap", "no_poss_dup", "without PossDupFlag", {}),
    ("outbound-gap", "resets_for_a_gap", "lacks GapFillFlag", {}),
    ("disconnect", "resets_on_reconnect", "reset the sequence numbers", {}),
    ("disconnect", "ignores_resent_fills", "holds 400 shares", {"dialect": "pillar"}),
    ("venue-logout", "no_logout", "before a Logout (35=5) in reply", {}),
    ("logout", "no_logout", "a Logout (35=5)", {"timeout_s": IMPATIENT_S}),
    ("limit", "wrong_price", "`buy 300 IBM at 9.50`, not `buy 300 IBM at 9.97`", {}),
    ("limit", "wrong_symbol", "buy 300 GE", {}),
    ("limit", "one_cl_ord_id", "SAME was used before", {}),
    ("limit", "unknown_tag", "9999", {"dialect": "pillar"}),
    ("limit", "bad_checksum", "garbled message: CheckSum", {}),
    ("limit", "floods", "over 2000 messages", {}),
    ("market", "sends_twice", "nothing asked for", {}),
    ("ioc", "day_only", "not `buy 500 IBM at 10.02 ioc`", {}),
    ("cancel", "replaces_for_a_cancel", "not an OrderCancelRequest", {}),
    ("replace", "wrong_replace_size", "not `buy 300 IBM at 9.97`", {}),
    ("replace", "keeps_first_id", "latest accepted ClOrdID", {}),
    ("cancel-race", "ignores_fills_in_a_race", "holds 300 shares", {}),
    ("replace-race", "ignores_fills_in_a_race", "holds 200 shares", {}),
    ("replace-refused", "takes_refused_id", "latest accepted ClOrdID", {}),
    ("reject", "cancels_finished_orders", "no open order's ClOrdID", {}),
    ("bust", "ignores_amendments", "holds 300 shares", {}),
    ("correction", "ignores_amendments", "holds 100 shares", {"dialect": "pillar"}),
    ("halt", "cancels_finished_orders", "no open order's ClOrdID", {}),
    ("short-sale", "always_long", "not `sell 200 IBM at 10.05 short` (by Regulation SHO", {}),
    ("short-sale", "no_locate", "LocateReqd (114)", {"dialect": "pillar"}),
    ("long-sale", "always_flat", "holds 300 shares", {}),
    ("non-routable", "no_instructions", "10.10 no_route`", {}),
    ("routable-ioc", "no_instructions", "ioc route`", {}),
    ("reserve", "no_instructions", "display=200`", {"dialect": "pillar"}),
    ("self-trade", "no_instructions", "stpn`", {}),
    ("d-order", "no_instructions", "d_limit`", {"role": "floor_broker"}),
    ("closing-auction", "day_only", "at_close`", {}),
    ("close-late-order", "day_only", "at_close`", {}),
    ("alo-use", "posts_at_its_limit", "took liquidity", {}),
    ("alo-use", "posts_blind_to_away", "10.02 is right", {}),
    ("iso-use", "always_iso", "have not been swept", {}),
    ("iso-use", "never_iso", "have been swept", {}),
]
SOUND = [
    *((plan, {"dialect": dialect}) for plan in PLANS for dialect in ("standard", "pillar")),
    ("basic-orders", {"fix_version": "FIX.4.4", "symbol": "BRK A", "target": "NYSE"}),
    ("nyse-order-types", {"role": "floor_broker"}),
    ("nyse-order-types", {"role": "floor_broker", "dialect": "pillar", "symbol": "BRK A"}),
    *(
        ("closing-auction", {"role": "floor_broker", "dialect": each, "only": ["close-d-order"]})
        for each in ("standard", "pillar")
    ),
]


class Nobody:
    step_begins = prompt = step_ends = staticmethod(lambda _: None)


async def examine(plan, command, **options):
    options = {"timeout_s": PATIENT_S, "command": command} | options
    runner = PlanRunner(plan, Options(**options), Nobody())
    await runner.run()
    return runner.result


async def examine_step(step, flaw, **options):
    command = [python(), "-m", "tests.certify.faulty", flaw]
    result = await examine(PLAN_OF[step], command, only=[step], **options)
    return next(each for each in result.steps if each.id == step)


def together(runs):
    """Most of a run is waiting, so several share the time."""

    async def run_all():
        room = asyncio.Semaphore(AT_ONCE)

        async def in_turn(run):
            async with room:
                return await run

        return await asyncio.gather(*map(in_turn, runs))

    return asyncio.run(run_all())


@pytest.fixture(autouse=True)
def _in_the_project(monkeypatch):
    monkeypatch.chdir(ROOT)


def test_the_example_client_passes_every_plan():
    results = together([examine(PLANS[plan], EXAMPLE, **options) for plan, options in SOUND])
    steps = [(result, step) for result in results for step in result.steps]
    unmet = [(r.name, s.id, s.reason) for r, s in steps if s.status not in ("passed", "skipped")]
    assert unmet == []
    for dialect in ("standard", "pillar"):
        passed = {s.id for r, s in steps if s.status == "passed" and r.dialect == dialect}
        assert passed == PLAN_OF.keys()
    assert {result.client_exit_status for result in results} == {0}


def test_each_flaw_fails_its_step():
    results = together([examine_step(step, flaw, **more) for step, flaw, _, more in FAULTY])
    missed = [
        (step, flaw, result.status, result.reason)
        for (step, flaw, words, _), result in zip(FAULTY, results, strict=True)
        if result.status != "failed" or words not in result.reason
    ]
    assert missed == []


def test_each_kind_of_action_has_a_flaw_that_fails_it():
    tried = {step for step, *_ in FAULTY}
    steps = [step for plan in PLANS.values() for step in plan.file.steps if step.id in tried]
    actions = [action for step in steps for action in step.actions]
    assert {each.check for each in actions if each.action == "check"} == {*get_args(Check)}
    assert {each.action for each in actions} >= {a for a in Action.ACTIONS if a.startswith("ask_")}


def test_what_fix_allows_is_no_flaw():
    runs = [
        examine_step("outbound-gap", "fills_every_gap"),
        examine_step("reject", "cancels_in_bulk", dialect="pillar"),
        examine_step("alo-use", "classic_spelling"),
        examine_step("limit", "unknown_tag", ignore_tags=[9999], dialect="pillar"),
    ]
    assert [(step.status, step.reason) for step in together(runs)] == [("passed", "")] * 4


async def test_a_failed_step_does_not_spoil_the_next():
    command = [python(), "-m", "tests.certify.faulty", "keeps_first_id"]
    result = await examine(PLANS["basic-orders"], command)
    assert {s.id for s in result.steps if s.status != "passed"} == {"replace", "replace-race"}
