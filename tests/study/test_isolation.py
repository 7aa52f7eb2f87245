from openbell.config import load_config
from openbell.study.plan import _isolation
from tests.serving import ROOT


def test_days_that_run_side_by_side_share_no_port_of_any_venue():
    path = ROOT / "configs/market.toml"
    config = load_config(path, list(_isolation(load_config(path, environ={}))), environ={})
    feeds = [config.feed, *(each.feed for each in config.venues)]
    ports = [port for feed in feeds for port in (feed.port, feed.requests_port)]
    assert len(feeds) == 3 and {*ports, config.sip.quotes_port, config.fix.port} == {0}
