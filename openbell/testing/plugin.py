"""The pytest plugin. It imports next to nothing until a test asks for `venue`.

Every pytest run in an environment loads it, so it keeps to what pytest 6.2 already had.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from openbell.testing._pool import Pool
    from openbell.testing._venue import Venue

MARKER = "openbell"
_in_use: dict[object, Venue] = {}  # by test


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("openbell_config", "The venue's TOML file, from the rootdir, for all tests.")
    parser.addini("openbell_max_servers", "Servers that a worker keeps running.", default="8")
    parser.getgroup("openbell").addoption(
        "--openbell-rulebook", metavar="NAME", help="The rulebook of tests that name none."
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        f"{MARKER}(rulebook=None, config=None, **sections): the configuration of the `venue`",
    )


@pytest.fixture(scope="session")
def _openbell_pool(pytestconfig: pytest.Config) -> Iterator[Pool]:
    from openbell.testing._pool import Pool

    most = str(pytestconfig.getini("openbell_max_servers"))
    if not most.isdecimal() or int(most) < 1:
        pytest.fail(f"openbell_max_servers should be 1 or more, not {most!r}", pytrace=False)
    pool = Pool(pytestconfig.rootpath, int(most))
    yield pool
    pool.close()


@pytest.fixture
def venue(request: pytest.FixtureRequest, _openbell_pool: Pool) -> Iterator[Venue]:
    """An open market on a manual clock, with no quotes and no orders: an openbell.testing.Venue."""
    from openbell.testing._process import StartFailed

    try:
        taken = _openbell_pool.take(_settings(request))
    except StartFailed as failure:
        raise pytest.fail.Exception(f"the venue did not start:\n{failure}", False) from None
    _in_use[request.node] = taken
    yield taken
    del _in_use[request.node]
    taken._close_clients()


def _settings(request: pytest.FixtureRequest) -> dict[str, Any]:
    """Options, then the markers of the module, the class and the test, then a parameter."""
    from openbell.testing._settings import merge

    options = {
        "config": request.config.getini("openbell_config"),
        "rulebook": request.config.getoption("openbell_rulebook"),
    }
    layers: list[Any] = [{key: value for key, value in options.items() if value}]
    for marker in reversed(list(request.node.iter_markers(MARKER))):
        layers += [*marker.args, marker.kwargs]
    layers.append(getattr(request, "param", {}))
    settings: dict[str, Any] = {}
    for layer in layers:
        if not isinstance(layer, str | Mapping):
            problem = f"a venue is chosen by a rulebook's name or by settings, not by {layer!r}"
            pytest.fail(problem, pytrace=False)
        settings = merge(settings, {"rulebook": layer} if isinstance(layer, str) else layer)
    return settings


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and item in _in_use:
        # As part of the failure itself, it reaches JUnit XML and outlives --show-capture=no.
        add = getattr(report.longrepr, "addsection", lambda *pair: report.sections.append(pair))
        for title, text in _in_use[item].evidence().items():
            add(f"openbell: {title}", text)
