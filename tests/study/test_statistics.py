import math

import pytest

from openbell.study.statistics import critical_t, estimate, holm

# Student's sleep data of 1908: extra hours with two drugs. The results are R's t.test's.
FIRST = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
SECOND = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]


@pytest.mark.parametrize(
    ("confidence", "freedom", "tabled"),
    [
        (0.95, 1, 12.706), (0.95, 2, 4.303), (0.95, 3, 3.182), (0.95, 4, 2.776), (0.95, 19, 2.093),
        (0.95, 120, 1.980), (0.95, 9999, 1.960), (0.90, 10, 1.812), (0.99, 5, 4.032),
        (0.999, 30, 3.646),
    ],
)  # fmt: skip
def test_the_critical_values_are_those_of_the_tables(confidence, freedom, tabled):
    assert round(critical_t(confidence, freedom), 3) == tabled


def test_students_own_paired_data():
    found = estimate([second - first for first, second in zip(FIRST, SECOND, strict=True)], 0.95)
    assert found[:4] == pytest.approx((10, 1.58, 0.7001142, 2.4598858), abs=1e-7)
    assert found.p == pytest.approx(0.002833, abs=5e-7)


def test_two_values_follow_cauchys_distribution():
    found = estimate([1, 3], 0.5)  # The standard error is 1, and t is 2.
    assert found[1:] == pytest.approx((2, 1, 3, 1 - 2 * math.atan(2) / math.pi))


def test_one_value_has_no_interval_and_equal_values_no_doubt():
    assert estimate([4], 0.95) == (1, 4, None, None, None)
    assert estimate([4, 4], 0.95) == (2, 4, 4, 4, 0)
    assert estimate([0, 0], 0.95).p == 1


def test_holm():
    adjusted = holm({"a": 0.01, "b": 0.04, "c": 0.03, "d": 0.005, "e": 0.9})
    assert adjusted == pytest.approx({"d": 0.025, "a": 0.04, "c": 0.09, "b": 0.09, "e": 0.9})
