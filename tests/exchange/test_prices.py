import pytest

from openbell.model.prices import format_price, parse_price, tick


@pytest.mark.parametrize(
    ("text", "price"),
    [("10", 10_000_000), ("09.700000", 9_700_000), (".5013", 501_300), ("10.0250000", 10_025_000)],
)
def test_prices_are_read_exactly(text, price):
    assert parse_price(text) == price


@pytest.mark.parametrize(
    "text", ["", ".", "-1", "+1", "1e1", "NaN", "9,7", "1.2.3", "0.0000001", "1000000", "\u0661"]
)
def test_other_spellings_are_refused(text):
    with pytest.raises(ValueError, match=r"price|decimals|below"):
        parse_price(text)


@pytest.mark.parametrize("text", ["10.00", "10.10", "10.025", "0.5013"])
def test_prices_are_written_with_the_decimals_they_need(text):
    assert format_price(parse_price(text)) == text


def test_the_tick_is_a_penny_from_one_dollar():
    assert (tick(parse_price("0.9999")), tick(parse_price("1"))) == (100, 10_000)
