"""Gives generated input to the C files and the framer, and holds each answer to the Python code's.

    python -m tests.fuzz.native FOLDER TARGET SEED ROUNDS

FOLDER has `_codec.so`, `_rows.so` and `_names.so`. test_sanitizers.py builds them, and runs this.
"""

import importlib.util
import random
import struct
import sys
from pathlib import Path

from msgspec import msgpack

import openbell.journal.schema  # noqa: F401  It has the layouts.
from exchange import events
from gateway.wire.masking import has_controls
from marketdata.feed.messages import OrderFields
from openbell.journal import rows
from openbell.model import feed, framing, writers
from openbell.model.reasons import REASONS
from openbell.model.terms import Terms

TAGS = (8, 9, 10, 11, 34, 35, 38, 44, 55, 58, 95, 96, 354, 355, 9416, 999_999_999)
PIECES = (b"8=FIX", b"8=FIX.4.2\x019=", b"\x01", b"\x0110=", b"=", b"0", b"9" * 9, b"35=", b"\0")
SIZES = (0, 1, 2, 15, 16, 31, 32, 99, 100, 101, 255, 256, 1003, 1023, 1024, 1025, 2047, 2048)
EDGES = [
    sign * 2**bits + off
    for sign in (1, -1)
    for bits in (0, 5, 7, 8, 15, 16, 31, 32, 63, 64)
    for off in (-1, 0, 1)
]


def load(name, path):
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except (TypeError, ValueError, OverflowError, struct.error) as error:
        return type(error)


class Fuzzer:
    def __init__(self, folder, seed):
        assert not framing.NATIVE, "set OPENBELL_PURE=1, so that there is a twin to compare with"
        self.rng = random.Random(seed)
        self.c_codec = load("openbell.model._codec", folder / "_codec.so")
        self.c_rows = load("openbell.journal._rows", folder / "_rows.so")
        sys.modules["openbell.model._codec"] = self.c_codec
        self.c_framing = load("c_framing", framing.__file__)
        assert self.c_framing.NATIVE
        sys.modules[framing.__name__] = self.c_framing
        c_writers = load("c_writers", writers.__file__)
        assert c_writers.NATIVE
        self.writers = [
            c_writers.FieldWriter(OrderFields, "37=order_id 44=$price? 38=volume? 20001=side firm"),
            c_writers.MessageWriter(OrderFields, feed.ADD),
        ]
        self.c_names = load("openbell.venue._names", folder / "_names.so")
        self.table, self.named = self.c_names.new_table(), {}
        for each in rows.BY_CLASS.values():
            names = tuple(each.names)
            self.c_rows.define(each.kind, each.tag, names, each.required, each.write, each.recurs)
        # A compiled class's fields are read through descriptors, as this type's are.
        self.c_rows.define(memoryview, 7, ("readonly", "nbytes"), 1, None, False)

    def text(self, widest=0xFF):
        rng = self.rng
        size = rng.choice(SIZES) if rng.random() < 0.15 else rng.randrange(9)
        letters = [chr(rng.randint(2, rng.choice((0x7F, widest)))) for _ in range(min(size, 9))]
        return ("".join(letters) * size)[:size]

    def body(self, tags):
        return "35=D\x01" + "".join(f"{tag}={self.text()}\x01" for tag in tags)

    def message(self):
        return framing.frame("FIX.4.2", self.body(self.rng.choices(TAGS, k=self.rng.randrange(6))))

    def damaged(self, data):
        rng = self.rng
        for _ in range(rng.choice((0, 1, 1, 2, 5))):
            at = rng.randint(0, min(len(data), rng.choice((24, len(data)))))
            put = rng.choice((b"", rng.randbytes(1), rng.choice(PIECES)))
            data = data[:at] + put + data[at + rng.choice((0, 1, 1, 7, len(data))) :]
        return data

    def framer(self):
        """Both framers say the same of any stream in any pieces, and keep a bounded part of it."""
        rng = self.rng
        stream = b"".join(self.damaged(self.message()) for _ in range(rng.randint(1, 6)))
        cuts = sorted(rng.choices(range(len(stream) + 1), k=rng.randrange(5)))
        pieces = [stream[a:b] for a, b in zip([0, *cuts], [*cuts, len(stream)], strict=True)]
        most = rng.choice((40, 512, 65_536))
        plain = self._framed(framing, pieces, most)
        assert self._framed(self.c_framing, pieces, most) == plain, pieces
        at = rng.randint(0, len(stream))
        assert stream.startswith(self.c_codec.cut(stream, at, most), at)

    def _framed(self, module, pieces, most):
        framer, found = module.Framer(most), []
        for piece in pieces:
            framer.feed(piece)
            while True:
                try:
                    raw = framer.take()
                except module.Garbled as error:
                    found.append((str(error), error.data))
                    continue
                except module.Oversized as error:
                    return [*found, error.length]
                if not raw:
                    break
                assert raw.endswith(b"10=%03d\x01" % (sum(raw[:-7]) % 256))
                found.append((raw, module.Fields(raw).values))
            assert framer.waiting_bytes() <= 2 * most + 64
        return found

    def reread(self):
        rng = self.rng
        tags = rng.sample(range(1000, 1200), rng.choice((0, 3, 3, 8, 56, 57, 58, 150)))
        known = framing.Fields(framing.frame("FIX.4.2", self.body(tags)))
        fields, before = dict(zip(known.tags, known.values, strict=True)), list(known.values)
        raw = self.damaged(framing.frame("FIX.4.2", self.body(tags)))
        names = "".join(f"{tag}=" for tag in known.tags).encode()
        changed = self.c_codec.reread(raw, names, known.tags, known.values, fields)
        if changed < 0:
            assert known.values == before, raw
            return
        plain = framing.Fields(raw)
        assert (plain.tags, plain.values) == (known.tags, known.values), raw
        assert list(fields.values()) == plain.values
        assert all(changed >> at & 1 or old == plain.values[at] for at, old in enumerate(before))

    def write(self):
        rng, source = self.rng, OrderFields()
        source.order_id, source.volume = rng.choice(EDGES), rng.choice((0, 100, *EDGES))
        source.price = abs(rng.choice((0, rng.randrange(10**9), rng.choice(EDGES))))
        texts = (self.text(0x2000), self.text(), "v" * rng.randrange(1960, 2050))
        source.side, source.firm = rng.choices((*texts, b"B", b"FIRMS", True), k=2)
        for writer in self.writers:
            wanted = outcome(writer.write_in_python, source)
            assert outcome(writer.write, source) == wanted, vars(source)
        parts = [self.text(rng.choice((0xFF, 0x10FFFF))) for _ in range(4)]
        parts.insert(2, rng.choice(EDGES))
        assert self.c_framing.frame_numbered(*parts) == framing.frame_numbered(*parts), parts
        lines = [self.text().encode("latin-1") for _ in range(rng.randrange(3))]
        assert self.c_codec.has_controls(lines) == has_controls(lines), lines

    def names(self):
        rng = self.rng
        if rng.random() < 0.0001:
            self.table, self.named = self.c_names.new_table(), {}
        key = self.text(rng.choice((0xFF, 0x10FFFF)))
        assert self.c_names.get(self.table, key) == self.named.get(key, 0), key
        self.named[key] = rng.randrange(2**63)
        self.c_names.add(self.table, key, self.named[key])
        assert self.c_names.get(self.table, key) == self.named[key], key

    def value(self, depth):
        rng = self.rng
        if not depth or rng.random() < 0.4:
            number, data = rng.choice(EDGES), rng.randbytes(rng.choice((*SIZES, 65_535, 65_536)))
            plain = (0, None, True, False, rng.random(), self.text(0xD7FF))
            return rng.choice((number, number, data, *plain))
        inner = [self.value(depth - 1) for _ in range(rng.choice((0, 1, 2, 3, 15, 16)))]
        numbers = [rng.choice((0, 0, rng.choice(EDGES))) for _ in range(6)]
        why = rng.choice(list(REASONS.values()))
        laid_out = (why, Terms(*numbers), events.Cancelled(1, 2, why, *numbers[:3], self.text()))
        plain = (inner, tuple(inner), dict(enumerate(inner)))
        return rng.choice((*plain, *laid_out))

    def encode(self):
        value = self.value(2)
        wanted = outcome(msgpack.encode, rows.stored(value))
        assert outcome(self.c_rows.encode, value) == wanted, value
        for _ in range(self.rng.choice((1, 63, 64, 65, 500))):
            value = [value]
        try:
            self.c_rows.encode([value, object()])
        except (TypeError, OverflowError, RecursionError):
            pass
        else:
            raise AssertionError("a value without a layout was written")
        view = memoryview(self.rng.randbytes(self.rng.randrange(3)))
        assert msgpack.decode(self.c_rows.encode(view)) == [7, True, len(view)][: 2 + bool(view)]

    def misuse(self):
        """Arguments of any number and type give an answer or an exception."""
        rng, codec = self.rng, self.c_codec
        module = rng.choice((codec, self.c_rows, self.c_names))
        name = rng.choice([each for each in dir(module) if not each.startswith("_")])
        plan = rng.choice(self.writers)._plan
        choices = (self.message(), self.text(0x2000), rng.choice(EDGES), [], [8], ["x"], {}, None)
        choices += (plan, self.table, OrderFields())
        outcome(getattr(module, name), *rng.choices(choices, k=rng.randrange(7)))
        outcome(codec.reread, self.message(), b"8=", [self.value(0)], [self.value(0)], {})
        part = ("price", rng.randbytes(rng.randrange(10)), True, False, *rng.choices(EDGES, k=2))
        plan = outcome(codec.new_plan, OrderFields, bytes(rng.randrange(9)), (part,))
        for write in (codec.write_fields, codec.write_message):
            outcome(write, plan, OrderFields())


if __name__ == "__main__":
    folder, target, seed, rounds = sys.argv[1:]
    step = getattr(Fuzzer(Path(folder), int(seed)), target)
    for _ in range(int(rounds)):
        step()
