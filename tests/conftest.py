import gc
import os
from contextlib import ExitStack, suppress
from importlib import import_module
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from openbell import FORM
from openbell.client import ControlClient, FixClient
from openbell.testing import _process
from tests import forking, serving
from tests.serving import HOST, Server

MOST_WORKERS = 12

# The same examples on every run, however busy the machine is.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")
gc.set_threshold(50_000)  # The seeded runs make many objects, and next to no cycles.
serving.may_fork = forking.AVAILABLE


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since some tests mostly wait for a timeout."""
    return min((os.cpu_count() or 1) + 1, MOST_WORKERS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session):
    """In a fresh checkout each worker would compile every test file. So each does a share first."""
    config = session.config
    worker = getattr(config, "workerinput", None)
    if worker and config.args_source is pytest.Config.ArgsSource.TESTPATHS:
        paths = sorted(config.rootpath.glob("tests/*/test_*.py"))
        for path in paths[int(worker["workerid"][2:]) :: worker["workercount"]]:
            if path.parent.name != "browser":
                with suppress(Exception, pytest.skip.Exception):  # The collection reports it.
                    import_module(f"tests.{path.parent.name}.{path.stem}")


def pytest_report_header():
    return f"order path: {FORM}"


def pytest_runtest_setup(item):
    if FORM == "compiled" and item.get_closest_marker("pure"):
        pytest.skip("needs the pure Python order path: OPENBELL_PURE=1")


@pytest.fixture(scope="session", autouse=True)
def _forked_venues():
    """The servers of openbell.testing.Venue fork too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_process, "sys", SimpleNamespace(executable=forking.python()))
        yield


@pytest.fixture
def serve(tmp_path):
    """Starts servers of the test's own: `serve({"venue": {"rulebook": "nyse-2015"}})`."""
    started = []

    def start(config, *arguments, **options):
        started.append(Server(tmp_path / f"venue{len(started)}", config, *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.stop()
        print(each.log)


@pytest.fixture(scope="session")
def _shared_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("venue"), {}) as shared:
        yield shared


@pytest.fixture
def server(_shared_server):
    """The worker's one server on tests.serving.BASE, just reset. Log on with 141=Y."""
    _shared_server.call("POST", "/reset", {})
    logged = len(_shared_server.log)
    yield _shared_server
    print(_shared_server.log[logged:])


@pytest.fixture
def control(server):
    with ControlClient(server.url) as client:
        yield client


@pytest.fixture
def connect(server):
    """Logs a FIX client on to `server`: `connect("BROKER2")`."""
    with ExitStack() as stack:

        def logged_on(comp_id="BROKER1", **options):
            client = FixClient(comp_id, HOST, server.ports["fix"], timeout_s=30, **options)
            return stack.enter_context(client)

        yield logged_on


@pytest.fixture
def broker(connect):
    return connect()
