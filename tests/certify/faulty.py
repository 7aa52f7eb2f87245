"""The example client with one flaw: python -m tests.certify.faulty FLAW."""

import asyncio
import contextlib
import sys
import time

from examples.certified_client import Client
from openbell.client import AsyncFixClient, FixClient, Order, _session
from openbell.client._session import Session

MARKUP = "<script>alert(1)</script>\x1b[31m]]>&"
FLAWS = {}


def flaw(owner, name):
    """The flaw stands in for this method, and is given the sound one."""

    def register(faulty):
        def install():
            sound = getattr(owner, name)
            setattr(owner, name, lambda *args, **options: faulty(sound, *args, **options))

        FLAWS[faulty.__name__] = install

    return register


def changes(name, msg_types, change):
    """A flaw in what is sent: `change` gives the new fields, or None to send nothing."""

    def faulty(sound, self, msg_type, fields=()):
        fields = change(dict(fields)) if msg_type in msg_types else fields
        return None if fields is None else sound(self, msg_type, fields)

    faulty.__name__ = name
    flaw(Session, "send")(faulty)


changes("wrong_target", "A", lambda f: f | {56: "ELSEWHERE"})
changes("no_heartbeat_interval", "A", lambda f: f | {108: 0})
changes("wrong_test_id", "0", lambda f: f | {112: "other"} if f.get(112) else f)
changes("no_resend_request", "2", lambda f: None)
changes("resend_request_too_late", "2", lambda f: f | {7: f[7] + 1})
changes("no_poss_dup", "D", lambda f: f | {43: None, 122: None})
changes("no_logout", "5", lambda f: None)
changes("wrong_price", "D", lambda f: f | {44: "9.50"})
changes("wrong_symbol", "D", lambda f: f | {55: "GE"})
changes("wrong_replace_size", "G", lambda f: f | {38: 200})
changes("one_cl_ord_id", "D", lambda f: f | {11: "SAME"})
changes("unknown_tag", "D", lambda f: f | {9999: "X"})
changes("no_locate", "D", lambda f: f | {114: None})
changes("no_instructions", "D", lambda f: f | dict.fromkeys((18, 110, 111, 7928, 9303, 9416)))
changes("day_only", "D", lambda f: f | {59: "0"})
changes("markup", "D", lambda f: f | {11: MARKUP, 55: MARKUP})
changes("password", "A", lambda f: f | {554: "hunter2"})
changes("classic_spelling", "D", lambda f: f | {9416: None, 9487: "ALO", 9303: "N", 47: "P"})


@flaw(Client, "logon")
def never_logs_on(sound, self, prompt):
    pass


@flaw(Client, "run")
def crashes(sound, self):
    sys.exit(f"out of order {MARKUP}")


@flaw(Client, "run")
def will_not_stop(sound, self):
    sound(self)
    time.sleep(600)


@flaw(AsyncFixClient, "_keep_alive")
def keeps_no_time(sound, self):
    return asyncio.sleep(0)


@flaw(Client, "run")
def tests_without_a_timer(sound, self):
    FLAWS["keeps_no_time"]()
    self.wait = lambda prompt: self.fix.sync()
    sound(self)


@flaw(Session, "_resend")
def never_resends(sound, self, first, last):
    pass


@flaw(Session, "_resend")
def resets_for_a_gap(sound, self, first, last):
    self.send("4", {34: first, 36: self.next_out})


@flaw(Session, "_resend")
def fills_every_gap(sound, self, first, last):
    self._fill_gap(first, self.next_out)


@flaw(FixClient, "connect")
def resets_on_reconnect(sound, self):
    sound(self, reset=True)


@flaw(Session, "_put_in_sequence")
def counts_duplicates(sound, self, message):
    if message.get(43) == "Y" and message.type == "8":
        self._deliver(type(message)({**message, 17: "again"}.items()))
    sound(self, message)


@flaw(Order, "_count_fill")
def ignores_resent_fills(sound, self, report):
    if report.get(43) != "Y":
        sound(self, report)


@flaw(Order, "_count_fill")
def ignores_amendments(sound, self, report):
    if report.get(20, "0") == "0":
        sound(self, report)


@flaw(Order, "_count_fill")
def ignores_fills_in_a_race(sound, self, report):
    if not self._asked:
        sound(self, report)


@flaw(Order, "_take")
def keeps_first_id(sound, self, report, cl_ord_id):
    first = self.cl_ord_id
    sound(self, report, cl_ord_id)
    self.cl_ord_id = first


@flaw(Order, "_take")
def takes_refused_id(sound, self, report, cl_ord_id):
    sound(self, report, cl_ord_id)
    self.cl_ord_id = report[11]


@flaw(Client, "cancel_all")
def cancels_finished_orders(sound, self, prompt):
    for order in self.orders:
        self.fix.cancel(order, wait=False)


@flaw(Client, "cancel_all")
def cancels_in_bulk(sound, self, prompt):
    self.fix.send("F", {11: "ALL", 37: 2, 115: "CERT"})


@flaw(Client, "cancel")
def replaces_for_a_cancel(sound, self, prompt):
    self.fix.replace(self.named[prompt["order"]], quantity=1, wait=False)


@flaw(Session, "send")
def sends_twice(sound, self, msg_type, fields=()):
    """Both go in one turn of the client's loop, so no Heartbeat can end the step between them."""
    sent = sound(self, msg_type, fields)
    if msg_type == "D":
        sound(self, msg_type, dict(fields) | {11: "AGAIN"})
    return sent


@flaw(Client, "order")
def floods(sound, self, prompt):
    for _ in range(3000):
        self.fix.send("0")


@flaw(Client, "position")
def always_long(sound, self):
    return 10_000


@flaw(Client, "position")
def always_flat(sound, self):
    return 0


@flaw(Client, "take")
def always_iso(sound, self, prompt):
    sound(self, prompt | {"swept": True})


@flaw(Client, "take")
def never_iso(sound, self, prompt):
    sound(self, prompt | {"swept": False})


@flaw(Client, "post")
def posts_at_its_limit(sound, self, prompt):
    sound(self, prompt | {"offer": None})


@flaw(Client, "post")
def posts_blind_to_away(sound, self, prompt):
    sound(self, prompt | {"away_offer": None})


@flaw(_session, "encode")
def bad_checksum(sound, version, msg_type, pairs):
    data = sound(version, msg_type, pairs)
    return data.replace(b"55=IBM", b"55=IBN")


if __name__ == "__main__":
    FLAWS[sys.argv[1]]()
    with contextlib.suppress(ConnectionError):
        Client().run()
