"""A client cannot make the gateway's caches grow without limit."""

from gateway.wire.cache import MOST_ENTRIES, remember
from tests.gateway.rig import expect


def test_a_full_cache_starts_again():
    cache = {}
    for key in range(MOST_ENTRIES + 2):
        assert remember(cache, key, -key) == -key
    assert list(cache) == [MOST_ENTRIES, MOST_ENTRIES + 1]


def test_one_shape_is_judged_by_each_session_s_own_dialect(rig):
    """Only Pillar limits a TestReqID to 20 characters."""
    standard, pillar = rig.log_on("A"), rig.log_on("P")
    for _ in range(2):
        expect(standard.send("1", f"112={'x' * 21}"), "35=0")
        expect(pillar.send("1", f"112={'x' * 21}"), "35=3 371=112")
