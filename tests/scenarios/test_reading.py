import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from openbell.errors import UserError
from openbell.model import terms as t
from openbell.model.terms import BUY, Terms
from openbell.model.times import format_time, to_ns
from openbell.scenarios.loading import load, load_all, shard
from openbell.scenarios.phrases import Lot, order_line, read_order_line


def test_scalars_mean_what_their_writer_meant(write):
    (case,) = load(
        write("""
        start: 9:30
        symbols: {ON: 10.10, NO: 0.5010, TRUE: 20, NULL: 30}
        steps:
          - {buy: 0100 ON at 10.10, as: 007}
          - {last_sale: 10.10, symbol: NO}
          - {halt: NULL, until: 15:30}
          - expect: {order: 007, rule: 7.10, fills: 100@$10.10}
        """)
    )
    config, steps = case.setup.config, [step for _, step in case.steps]
    assert format_time(to_ns(config.clock.start)) == "2026-03-02T09:30:00"
    assert {each.symbol: each.previous_close for each in config.symbols} == {
        "ON": 10_100_000, "NO": 501_000, "TRUE": 20_000_000, "NULL": 30_000_000,
    }  # fmt: skip
    assert steps[0].buy == ("ON", {"quantity": 100, "limit": 10_100_000})
    assert (steps[1].last_sale, steps[1].symbol) == (10_100_000, "NO")
    assert (steps[2].halt, steps[2].until) == ("NULL", "15:30")
    expected = steps[3].expect[0]
    assert (expected.order, expected.rule, expected.fills) == (
        "007",
        "7.10",
        [Lot(100, 10_100_000)],
    )


@pytest.mark.parametrize(
    ("line", "symbol", "terms"),
    [
        ("1,500 @ $1,010.25", "", Terms(BUY, 1500, 1_010_250_000)),
        ("100 AT 10 ALO, ISO", "", Terms(BUY, 100, 10_000_000, t.ALO | t.ISO)),
        ("100 BRK A at 10 no-route", "BRK A", Terms(BUY, 100, 10_000_000, t.NO_ROUTE)),
        ("100 IBM IOC", "IBM", Terms(BUY, 100, 0, t.MARKET | t.IOC)),
        ("100 AT at 10", "AT", Terms(BUY, 100, 10_000_000)),
        ("100 at market", "", Terms(BUY, 100, 0, t.MARKET)),
        ("100 stop = 9.5", "", Terms(BUY, 100, 0, t.STOP, stop=9_500_000)),
        ("100 at 1 sessions=early+core", "", Terms(BUY, 100, 1_000_000, 0, t.EARLY | t.CORE)),
    ],
)
def test_order_lines(line, symbol, terms):
    read = read_order_line(line)
    assert (read.symbol, read.over(Terms(BUY, 0))) == (symbol, terms)


any_terms = st.builds(
    Terms,
    side=st.just(BUY),
    quantity=st.integers(0, 10**9),
    limit=st.integers(1, 10**11),
    instructions=st.sets(st.sampled_from([*t.INSTRUCTIONS.values()]), max_size=3).map(sum),
    sessions=st.integers(0, 7),
    display=st.sampled_from([0, 100]),
    discretion=st.sampled_from([0, 10_000]),
)


@given(any_terms, any_terms)
def test_a_written_order_or_replace_reads_back(before, after):
    assert read_order_line(order_line(after, "IBM")).over(Terms(BUY, 0)) == after
    assert read_order_line(order_line(after, before=before)).over(before) == after


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("stepz:\n  - buy: 100", 2, "'stepz' is not a key here; did you mean steps?"),
        ("steps:\n  - buy: 100\n  - sel: 100", 4, "did you mean sell?"),
        ("steps:\n  - buy: 100 at 10 aloo", 3, "did you mean alo?"),
        ("steps:\n  - buy: 100 at 10 dispaly=100", 3, "did you mean display?"),
        ("steps:\n  - buy: 100\n    expect:\n      status: canceled", 5, "did you mean cancelled?"),
        ("steps:\n  - buy: 100\n    expect:\n      filled: 0\n      leave: 0", 6, "mean leaves?"),
        ("steps:\n  - buy: 100\n    expect:\n      filled: 0\n      order: x", 6, "'x' is not"),
        ("steps:\n  - {buy: 100, as: bid}\n  - cancel: bod", 4, "did you mean bid?"),
        ("steps:\n  - buy: 100 IMB", 3, "did you mean IBM?"),
        ("steps:\n  - buy: 100\n    by: flor", 4, "did you mean floor?"),
        ("steps:\n  - fault:\n      kind: reject_ordr", 4, "did you mean reject_order?"),
        ("steps:\n  - fault:\n      kind: throttle\n      sesion: a", 5, "did you mean session?"),
        ("steps:\n  - fault: {kind: disconnect, session: buyer}", 3, "a participant with `fix`"),
        ("rulebook: nyse-natonal\nsteps: [{buy: 1}]", 2, "did you mean nyse-national?"),
        ("amendments_off: odd-lot-peg\nsteps: [{buy: 1}]", 2, "odd-lot-pegs"),
        ("away:\n  route_latency: 5\nsteps: [{buy: 1}]", 3, "did you mean route_latency_ms?"),
        ("steps:\n  - buy: 100 at 10,10", 3, "'10,10' is not a price"),
        ("steps:\n  - buy: 1.500 at 10", 3, "not a number of shares"),
        ("steps:\n  - buy: 100 10.10", 3, "a price is written `at 10.10`"),
        ("steps:\n  - buy: at 10.10", 3, "should start with the shares"),
        ("steps:\n  - buy: 100 at 10 at 11", 3, "given twice"),
        ("steps:\n  - buy: 100\n    sell: 100", 4, "a step has one action"),
        ("steps:\n  - buy: 100\n    buy: 200", 4, "'buy' is given twice"),
        ("steps:\n  - buy: 100\n    size: 200", 4, "size goes with quote"),
        ("steps:\n  - buy:", 3, "buy: has no value"),
        ("steps:\n  - buy: 100\n    expect:", 4, "expect: has no value"),
        ("steps:\n  - buy: 100\n    expect: []", 4, "expect: has no value"),
        ("steps:\n  - buy: 100\n    expect: {symbol: IBM}", 4, "names nothing to compare"),
        ("steps:\n  - expect: {feed: {}}", 3, "feed: has no value"),
        ("steps:\n  - expect: {status: open}", 3, "say which order"),
        ("steps:\n  - {buy: 1, as: a}\n  - {buy: 1, as: a}", 4, "named 'a' too"),
        ("steps:\n  - {buy: 1, as: a}\n  - replace: a", 4, "replace needs `to`"),
        ("steps:\n  - {buy: 1, only: nyse-2015}", 3, "never runs under nyse-2015"),
        ("steps:\n  - buy: 100 limit", 3, "a Limit Order needs its price"),
        ("steps:\n  - buy: 100 at 10 day ioc", 3, "one time in force"),
        ("steps:\n  - buy: 100 moc", 3, "give at_close, with no price"),
        ("steps:\n  - buy: 100 at 10 midpoint", 3, "give mpl"),
        ("steps:\n  - buy: 500 at 10 reserve=100", 3, "give display=SHARES"),
        ("steps:\n  - buy: 100 IOC", 3, "read as a symbol here; the instruction is ioc"),
        ("steps:\n  - buy:100 at 10", 3, "a space after its colon"),
        ("steps:\n  buy: 100", 2, "'- ' before each entry"),
        ("steps:\n  - buy: 100\n  as: bid", 4, "check the indentation, against line 3"),
        ("steps:\n  - buy: 100\n    expect:\n    status: open", 5, "belongs under `expect`"),
        ("steps:\n  - fault: {kind: reject_order}", 3, "strikes only the orders of a participant"),
        ("steps:\n  - advance: 5", 3, "not a duration"),
        ("steps:\n  - clock: 25:00", 3, "is not a time"),
        ("steps:\n\t- buy: 100", 3, "use spaces, not tabs"),
        ("steps: [{buy: 1}]\n---\nsteps: [{buy: 1}]", 4, "one YAML document"),
        ("steps: &loop [*loop]", 2, "nested 30 deep"),
        ("rulebook: nyse-2015\nparticipants:\n  a: {fix: pillar}\nsteps: [{buy: 1}]", 3, "pillar"),
    ],
)
def test_a_mistake_is_reported_at_its_line(write, text, line, words):
    path = write(text)
    with pytest.raises(UserError) as caught:
        load(path)
    assert str(caught.value).startswith(f"{path}:{line}: ")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("steps: [{buy: 1}]", "version is required"),
        ("version: 2\nnovelty: 1", "this release reads version 1, not 2"),
        ("- buy: 100", "should be keys with values"),
    ],
)
def test_a_file_of_another_kind(tmp_path, text, words):
    (tmp_path / "case.yaml").write_text(text)
    with pytest.raises(UserError, match=words):
        load(tmp_path / "case.yaml")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" ", "\u00a0").encode(),
        lambda text: f"---\n{text}...\n".encode(),
    ],
)
def test_files_as_editors_save_them(tmp_path, save):
    (tmp_path / "case.yml").write_bytes(save("version: 1\nsteps:\n  - buy: 100 at 10.10\n"))
    (case,) = load_all([tmp_path])
    assert case.steps[0][1].buy.given == {"quantity": 100, "limit": 10_100_000}


def test_scenarios_inherit_from_their_file_and_may_share_steps(write):
    cases = load(
        write("""
        rulebook: [nyse, nyse-2015]
        symbols: {GE: 20}
        scenarios:
          - {name: one, steps: [&first {buy: 100 at 20}]}
          - {name: two, rulebook: nyse-national, steps: [{<<: *first, by: other}]}
        """)
    )
    assert [case.title for case in cases] == [
        "one [nyse]",
        "one [nyse-2015]",
        "two [nyse-national]",
    ]
    assert (cases[2].setup.first_symbol, cases[2].steps[0][1].buy.given["quantity"]) == ("GE", 100)


def test_every_files_mistakes_are_reported_together(write, tmp_path):
    write("steps: [{bye: 1}]", "a.yaml")
    write("steps: [{sel: 1}]", "deeper/b.yaml")
    with pytest.raises(UserError, match=r"a\.yaml:2: .*\n.*b\.yaml:2: "):
        load_all([tmp_path])


def test_shards_cover_each_case_once():
    parts = [shard(list(range(10)), f"{index}/3") for index in (1, 2, 3)]
    assert sorted(each for part in parts for each in part) == list(range(10))
    assert [len(part) for part in parts] == [4, 3, 3]


@pytest.mark.parametrize("text", ["0/3", "4/3", "1", "a/b", "1/0", "-1/2"])
def test_a_bad_shard(text):
    with pytest.raises(UserError, match="should be I/N"):
        shard([], text)


def test_an_empty_list_may_be_written_as_a_failure_shows_it(write):
    (case,) = load(write("steps: [{buy: 100 at 10, expect: {fills: none, asks: None}}]"))
    (expected,) = case.steps[0][1].expect
    assert (expected.compared(), expected.fills, expected.asks) == (["fills", "asks"], [], [])
