"""The plugin, run by pytest in projects of a user's own."""

from xml.etree import ElementTree

OWN_PACKAGES = {f"{name}/__init__.py": "OURS = True" for name in ("gateway", "exchange")}


def passed(run, count):
    assert run.returncode == 0 and f"{count} passed" in run.stdout, run.stdout + run.stderr


def test_a_run_that_asks_for_no_venue_loads_no_client(project):
    test = """
        import sys

        def test_light():
            ours = {name for name in sys.modules if name.startswith("openbell")}
            light = {"openbell", "openbell.compiled", "openbell.testing", "openbell.testing.plugin"}
            assert ours == light
    """
    passed(project({"test_it.py": test}), 1)


def test_a_projects_own_venue_fixture_is_left_alone(project):
    test = """
        import pytest

        @pytest.fixture
        def venue():
            return "ours"

        def test_fails(venue):
            assert venue == "theirs"
    """
    run = project({"test_it.py": test})
    assert "1 failed" in run.stdout and "openbell:" not in run.stdout


def test_workers_trade_in_a_project_with_its_own_gateway(project, tmp_path):
    test = """
        import exchange, gateway, pytest

        @pytest.mark.parametrize("quantity", range(100, 700, 100))
        def test_fill(venue, quantity):
            venue.control.sell(1000, "IBM", "10.00")
            assert venue.fix().buy(quantity, "IBM", "10.00").filled == quantity
            assert venue.control.book("IBM").asks[0].displayed == 1000 - quantity
            assert gateway.OURS and exchange.OURS
            open(f"port-{venue.ports['fix']}", "w").close()
    """
    env = {"PYTHONPATH": str(tmp_path), "OPENBELL_VENUE__RULEBOOK": "not for the tests"}
    passed(project({**OWN_PACKAGES, "test_it.py": test}, "-n", "2", env=env), 6)
    assert len(list(tmp_path.glob("port-*"))) == 2


def test_markers_choose_the_venue_and_equal_choices_share_a_server(project):
    ini = "[pytest]\nopenbell_config = venues/desk.toml"
    desk = """
        symbols = [{symbol = "GE", previous_close = 20}]
        sessions = [{comp_id = "DESK", mpid = "DESK", fix_version = "FIX.4.4", password = "sesame"}]
        venue = {comp_id = "SIM", data_dir = "state"}
        clock = {mode = "realtime"}
        fix = {port = 1}
        control = {token = "of-the-file"}
    """
    test = """
        import pytest

        pytestmark = pytest.mark.openbell(seed=7)
        seen = {}

        def test_file_and_option(venue):
            info = venue.control.venue()
            assert (info.rulebook, info.seed, info.clock.mode) == ("nyse-2015", 7, "manual")
            assert venue.fix().buy(100, "GE", "20.00").reports[0][8] == "FIX.4.4"
            seen["2015"] = venue.ports

        @pytest.mark.openbell(rulebook="nyse", symbols={"GE": {"round_lot": 10}})
        class TestClass:
            @pytest.mark.openbell("nyse-national")
            def test_nearest_marker_wins(self, venue):
                assert venue.rulebook == "nyse-national"
                assert venue.control.symbol("GE").round_lot == 10

        @pytest.mark.parametrize("venue", ["nyse-2015"], indirect=True)
        def test_parameter(venue):
            assert venue.ports == seen["2015"]
            assert not venue.control.orders()
    """
    files = {"pytest.ini": ini, "venues/desk.toml": desk, "test_it.py": test}
    passed(project(files, "--openbell-rulebook", "nyse-2015"), 3)


def test_a_failure_shows_its_own_messages_and_orders(project, tmp_path):
    test = """
        from openbell.client import FixClient

        def test_earlier(venue):
            venue.fix("BROKER2").buy(100, "IBM", "9.00", cl_ord_id="EARLIER")

        def test_own_engine(venue):
            venue.control.sell(100, "IBM", "10.00")
            with FixClient("ALGO", *venue.fix_address, password="sesame") as engine:
                order = engine.buy(100, "IBM", "10.00", "alo", cl_ord_id="MINE")
            assert order.status == "open"
    """
    run = project({"test_it.py": test}, "--junitxml=junit.xml", "--show-capture=no")
    in_junit = ElementTree.parse(tmp_path / "junit.xml").find(".//failure").text
    for shown in (run.stdout, in_junit):
        messages, _, orders = shown.partition("openbell: FIX messages")[2].partition("orders -")
        assert "ALGO -> 8=FIX.4.2|" in messages and "|11=MINE|" in messages
        assert "ALGO <- 8=FIX.4.2|" in messages and "|150=4|" in messages
        assert "ClOrdID MINE, session ALGO" in orders and "Rule 7.31(e)(2)" in orders
        assert "EARLIER" not in shown and "sesame" not in messages


def test_a_bad_configuration_is_an_error_that_names_the_cause(project):
    test = """
        import pytest

        @pytest.mark.openbell(clock={"strat": "2026-03-02T09:00:00"})
        @pytest.mark.parametrize("again", [1, 2])
        def test_misspelt(venue, again): ...

        @pytest.mark.openbell(2015)
        def test_number(venue): ...
    """
    run = project({"test_it.py": test})
    assert "3 errors" in run.stdout and "Traceback" not in run.stdout
    assert "\nclock.strat: unknown key (did you mean start?)" in run.stdout
    assert "by a rulebook's name or by settings, not by 2015" in run.stdout


def test_a_server_that_dies_fails_one_test_only(project):
    test = """
        def test_dies(venue):
            venue._server._process.kill()
            venue._server._process.wait()
            venue.control.book("IBM")

        def test_next(venue):
            assert venue.fix().buy(100, "IBM", "10.00").status == "open"
    """
    run = project({"test_it.py": test})
    assert "1 failed, 1 passed" in run.stdout
    assert "The server ended with exit status" in run.stdout
