"""Plays commands on the engine of the source tree in the working directory, as plain data.

It runs in a process of its own, so that the tree may be another commit's.
"""

import pickle
import sys

sys.path.insert(0, ".")

from exchange import commands
from exchange.book.order import Order
from exchange.engine import Engine
from exchange.ids import Ids
from exchange.rules import rulebook_for
from openbell.model.terms import Owner, Terms

CLASSES = vars(commands) | {"Order": Order, "Owner": Owner, "Terms": Terms}


def build(data):
    return CLASSES[data[0]](*map(build, data[1:])) if isinstance(data, tuple) else data


def plain(value):
    if isinstance(value, int | str | dict | None):
        return value
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    names = getattr(value, "__struct_fields__", None) or value.__getstate__()
    fields = {each: getattr(value, each) for each in names}
    if reason := fields.pop("reason", None):
        fields |= {"why": reason.text, "code": reason.code}
    return {"type": type(value).__name__} | {key: plain(each) for key, each in fields.items()}


def play(rulebook, off, security, inputs):
    """For each input: its events, the next wake, and now and then the whole book."""
    ids = Ids()
    engine = Engine(build(security), rulebook_for(rulebook, off), ids)
    for number, (now_ns, last_order_id, command) in enumerate(inputs):
        ids.order = last_order_id
        try:
            outcome = plain(engine.apply(build(command), now_ns))
        except commands.Refused as refused:
            outcome = [str(refused)]
        views = [engine.market(), engine.ladder(1, 99), engine.ladder(-1, 99)]
        yield outcome, engine.wake_ns, plain(views) if number % 10 == 0 else None


if __name__ == "__main__":
    while sys.stdin.buffer.peek():
        pickle.dump(list(play(*pickle.load(sys.stdin.buffer))), sys.stdout.buffer)
        sys.stdout.flush()
