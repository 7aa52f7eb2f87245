"""The feed of a whole venue through its day, against NYSE's specifications."""

import pytest

from exchange.commands import Halt, LastSale
from marketdata.feed.refresh import Refresher
from openbell.client.feed import FeedHandler, Packet, read_capture
from openbell.model import terms as t
from openbell.venue.inputs import Instruct, Reset
from tests.feed.support import px, queues
from tests.feed.test_publisher import has, types
from tests.venue.floor import Floor

PORTS = {"integrated": 9880, "bbo": 9882, "summary": 9884}


class Recorded(Floor):
    """`news` gives the messages since it was last called, and `handler` has read them all."""

    def __init__(self, folder, start, rulebook="nyse", **sections):
        feed = {"bbo": {"port": 0}, "summary": {"port": 0}, "pcap": str(folder / "feed.pcap")}
        clock, venue = {"start": f"2026-03-02T{start}:00"}, {"rulebook": rulebook}
        super().__init__(folder, feed=feed, clock=clock, venue=venue, **sections)
        self.handler, self.seen = FeedHandler(), dict.fromkeys(PORTS, 0)
        self.venue.feed._recorder.open()

    def restart(self):
        self.venue.feed._recorder.close()
        super().restart()
        self.venue.feed._recorder.open()

    def packets(self, channel="integrated"):
        frames = read_capture(self.folder / "feed.pcap")
        found = [Packet.decode(each.payload) for each in frames if each.port == PORTS[channel]]
        new, self.seen[channel] = found[self.seen[channel] :], len(found)
        for packet in new if channel == "integrated" else []:
            self.handler.handle(packet)
            assert not self.handler.wanted_refreshes(), packet
        return new

    def news(self, channel="integrated"):
        return [m for p in self.packets(channel) for m in p.messages if m.type not in (2, 105)]

    def refreshed(self):
        publisher, handler = self.venue.feed._publisher, FeedHandler()
        for packet in Refresher(publisher, publisher.integrated).refresh(None, 0):
            handler.handle(packet)
        return handler.books

    def fail_over(self):
        with self.venue.batch():
            self.venue.feed.fail_over(self.venue.now_ns)


@pytest.fixture
def day(tmp_path):
    opened = []

    def start(*arguments, **options):
        opened.append(Recorded(tmp_path, *arguments, **options))
        for channel in PORTS:
            opened[-1].news(channel)
        return opened[-1]

    yield start
    for each in opened:
        each.venue.feed._recorder.close()
        each.venue.close()


def test_orders_are_published_before_the_open(day):
    floor = day("06:31")
    order = floor.buy(300, "10.05")
    floor.sell(500, "9.95", display=100)
    floor.buy(100, "10.00", t.HIDDEN)
    bid, offer = floor.news()
    has(bid, 100, order_id=order.id, price=10_050_000, volume=300, side="B")
    has(offer, 100, price=9_950_000, volume=100, side="S")
    floor.replace(order, 200)
    floor.replace(order, 200, "10.04")
    assert types(floor.news("bbo")) == [] and floor.venue.feed.depth("IBM", t.BUY) == []
    smaller, moved = floor.news()
    has(smaller, 101, order_id=order.id, volume=200)
    has(moved, 104, order_id=order.id, new_order_id=order.feed_id, price=10_040_000)
    assert queues(floor.refreshed()) == queues(floor.handler.books)
    floor.cancel(order)
    has(*floor.news(), 102, order_id=moved.new_order_id)


def test_the_opening_executes_them_and_the_rest_stay_in_place(day):
    floor = day("09:00")
    bid, offer, _ = floor.buy(300, "10.00"), floor.sell(100, "10.00"), floor.sell(100, "10.50")
    floor.news()
    floor.move("09:30")
    cross, bought, sold, status = floor.news()
    has(cross, 111, volume=100)
    has(bought, 103, order_id=bid.id, volume=100, printable=0, condition2="O")
    has(sold, 103, order_id=offer.id, trade_id=bought.trade_id)
    has(status, 34, status="O")
    assert bought.trade_id != cross.cross_id
    assert floor.handler.books["IBM"].bids()[0].shares == 200


def test_they_outlast_a_restart_and_not_a_reset(day):
    floor = day("09:00", durable=True)
    order = floor.buy(300, "10.00")
    floor.news()
    floor.restart()
    has(floor.news()[-1], 106, order_id=order.id, volume=300)
    floor.venue.execute(Reset(0))
    floor.news()
    assert floor.handler.books["IBM"].orders == floor.refreshed()["IBM"].orders == {}


@pytest.mark.parametrize(
    ("rulebook", "listed"),
    [("nyse", True), ("nyse", False), ("nyse-2015", True), ("nyse-national", False)],
)
def test_a_handler_has_the_book_through_two_days_of_random_flow(day, rulebook, listed):
    symbols = [{"symbol": "IBM", "previous_close": "10.00", "listed": listed}]
    floor = day("06:31", rulebook, symbols=symbols)
    times = ["06:40", "09:00", "09:30", "15:59", "20:01", "2026-03-03T09:00", "09:31"]
    for seed, time in enumerate(times):
        floor.move(time)
        floor.churn(seed, 40)
        floor.news()
        book, fresh = floor.handler.books["IBM"], floor.refreshed()["IBM"]
        assert book.orders == fresh.orders
        if book.market_state != "P":
            for side, levels in ((t.BUY, book.bids()), (t.SELL, book.asks())):
                shown = [(px(str(each.price)), each.shares) for each in levels]
                assert shown == floor.venue.engine("IBM").depth(side)
    assert book.orders and book.volume == floor.venue.market("IBM").volume > 0


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015", "nyse-national"])
def test_the_day_ends_with_status_x_a_zero_quote_and_no_deletes(day, rulebook):
    floor = day("15:00", rulebook)
    floor.buy(30, "9.50", sessions=t.CORE | t.LATE if rulebook == "nyse-national" else 0)
    has(floor.news()[-1], 100)
    floor.move("20:01")
    messages = floor.news()
    assert set(types(messages)) == {34} and messages[-1].status == "X"
    has(floor.news("bbo")[-2], 140, bid=0, bid_volume=0, ask=0, ask_volume=0, condition="R")
    assert floor.refreshed()["IBM"].orders == {}


def test_each_trading_day_starts_at_one_and_status_p_sets_the_market_state(day):
    floor = day("15:00")
    floor.buy(100, "8.90")
    floor.sell(100, "8.90")  # The short sale test goes on tomorrow.
    floor.move("23:00")
    book = floor.handler.books["IBM"]
    for channel in PORTS:
        floor.news(channel)
    floor.move("2026-03-03T01:00")
    has(*floor.news("summary"), 1, channel=2)
    for channel in ("integrated", "bbo"):
        first, second = floor.packets(channel)
        assert (first.flag, first.seq, types(first.messages), second.seq) == (12, 1, [1], 2)
        mapping, clear, pre_opening, continued = second.messages
        has(mapping, 3, previous_close=8_900_000)
        has(clear, 32, next_symbol_seq=1)
        has(pre_opening, 34, status="P", market_state="P", symbol_seq=1)
        has(continued, 34, status="C", market_state="P")
    assert floor.handler.synced and floor.handler.books["IBM"] is book
    floor.move("2026-03-08T12:00")  # Sunday
    assert types(floor.news()).count(1) == 3


def test_a_failover_sends_each_book_under_flag_10_and_its_numbers_outlast_a_restart(day):
    floor = day("11:00", durable=True)
    floor.buy(200, "10.00")
    floor.sell(100, "10.00")
    for channel in PORTS:
        floor.news(channel)
    for _ in range(2):  # The clock stands still, and the second is no copy of the first.
        floor.fail_over()
        floor.buy(100, "9.00")
        packets = floor.packets()
        assert [(p.flag, p.seq) for p in packets[:5]] == [(1, 1)] * 3 + [(10, 1), (10, 2)]
        assert (packets[5].flag, types(packets[5].messages)) == (11, [100])
        assert floor.handler.synced and queues(floor.handler.books) == queues(floor.refreshed())
    assert types(packets[4].messages) == [3, 32, 34, 106, 106, 2]
    assert floor.handler.books["IBM"].volume == 100
    assert types(floor.news("bbo")) == [1, 3, 32, 34, 140] * 2
    assert types(floor.news("summary")) == [1, 3, 223] * 2
    floor.restart()
    assert floor.packets()[0].seq == packets[5].seq + 1


def test_a_handler_is_not_misled_by_a_line_that_lags_across_a_reset(day):
    floor, handler = day("11:00"), FeedHandler()
    floor.seen["integrated"] = 0
    for _ in range(12):
        floor.cancel(floor.buy(100, "9.00"))
    before = floor.packets()
    floor.fail_over()
    for _ in range(30):
        floor.buy(100, "9.50")
    after = floor.packets()
    for packet in before + after[:6] + before[-20:] + after[6:] + after:
        handler.handle(packet)
    assert handler.synced and queues(handler.books) == queues(floor.refreshed())


@pytest.mark.parametrize(("rulebook", "lists"), [("nyse", True), ("nyse-national", False)])
def test_only_the_listing_market_gives_an_opening_quote_and_the_tests_trigger(day, rulebook, lists):
    floor = day("11:00", rulebook)
    floor.buy(100, "8.90")
    has(floor.news("bbo")[-1], 140, condition="O" if lists else "R")
    floor.sell(100, "8.90")
    trigger = {"price1": 8_900_000, "ssr_exchange": "N"} if lists else {"price1": 0}
    has(floor.news()[-1], 34, status="A", **trigger)


def test_the_short_sale_test_names_the_market_whose_trade_set_it_off(day):
    floor = day("11:00")
    floor.venue.execute(Instruct("IBM", LastSale(px("8.90"), 200, "ARCX")))
    has(*floor.news(), 34, status="A", ssr_exchange="P", ssr_volume=200)


def test_a_pause_that_goes_on_to_the_close_has_auction_status_3(day):
    floor = day("15:46")
    floor.buy(100, "10.00")
    floor.venue.execute(Instruct("IBM", Halt("M", 0)))
    floor.move("15:47")
    floor.fail_over()  # which repeats the current imbalance
    first, again = [m for p in floor.packets() for m in p.messages if m.type == 105]
    for each in (first, again):
        has(each, 105, auction_type="H", auction_status=3)


@pytest.mark.parametrize(
    ("configured", "sent"),
    [
        (["BRK.B", "C.PR.J", "BF A"], ["BRK B", "C PRJ", "BF A"]),
        (["BRK.B", "BRK B"], ["BRK.B", "BRK B"]),
    ],
)
def test_symbols_are_in_nyse_symbology_and_found_by_either_spelling(day, configured, sent):
    floor = day("11:00", symbols=[{"symbol": s, "previous_close": "10"} for s in configured])
    books = floor.handler.books
    assert list(books) == [books[each].symbol for each in configured] == sent
    assert "BRK.B" in books and books.get("BRK.B") and books.get("BRK.A") is None


def test_a_handler_that_missed_the_first_reset_takes_the_next_days(day):
    floor, handler = day("15:59"), FeedHandler()
    floor.seen["integrated"] = 0
    floor.move("2026-03-03T10:00:00")
    floor.buy(100, "9.00")
    for packet in floor.packets()[1:]:
        handler.handle(packet)
    assert handler.next_seq == floor.handler.next_seq
    assert queues(handler.books) == queues(floor.refreshed())
