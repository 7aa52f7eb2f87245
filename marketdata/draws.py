"""Randomness without state: each draw is a function of a key and a counter.

Nothing has to be saved, a draw never depends on how many came before it, and only integer
arithmetic is used, so every platform and Python version draws the same numbers.
"""

from hashlib import blake2b
from typing import Final

from openbell.model.framing import NATIVE

if NATIVE:
    from openbell.model import _codec

_draw: Final = _codec.draw if NATIVE else None
_MASK: Final = (1 << 64) - 1


def key_of(*parts: int | str) -> int:
    """The key of an independent stream of draws."""
    text = "\0".join([str(each) for each in parts]).encode()
    return int.from_bytes(blake2b(text, digest_size=8).digest(), "big")


def draw(key: int, count: int) -> int:
    """The stream's 64 random bits at this position, by the SplitMix64 function."""
    return draw_in_python(key, count) if _draw is None else _draw(key, count)


def draw_in_python(key: int, count: int) -> int:
    bits = (key + count * 0x9E3779B97F4A7C15) & _MASK
    bits = ((bits ^ bits >> 30) * 0xBF58476D1CE4E5B9) & _MASK
    bits = ((bits ^ bits >> 27) * 0x94D049BB133111EB) & _MASK
    return bits ^ bits >> 31


def fraction(key: int, count: int) -> float:
    """Uniform in [0, 1)."""
    return (draw(key, count) >> 11) / (1 << 53)


def bell(key: int, count: int) -> float:
    """Nearly normal, with mean 0 and variance 1: the sum of four uniform draws."""
    bits = draw(key, count)
    total = (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48)
    return (total - 131_070) / 37_837.2


def even(key: int, count: int) -> float:
    """Uniform, with mean 0 and variance 1."""
    return (fraction(key, count) - 0.5) * 3.464_101_615


def part_of(bits: int, index: int) -> float:
    """One of the four independent fractions, 0 to 3, that a draw holds."""
    return (bits >> 16 * index & 0xFFFF) / 65_536
