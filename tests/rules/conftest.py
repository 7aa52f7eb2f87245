"""The `m` fixture: a Market for each rulebook and side that a test's `rule` marker names.

    @pytest.mark.rule("7.31(e)(1)", books=PILLAR, start="09:00")

The marker's other keywords go to Market. `mirror=False` is for rules about one side only.
"""

import pytest

from tests.rules.market import NYSE, Market


def pytest_generate_tests(metafunc):
    if "m" in metafunc.fixturenames:
        options = metafunc.definition.get_closest_marker("rule").kwargs
        books = options.get("books", NYSE)
        runs = [
            pytest.param((book, mirrored), id=f"{book}-{'mirrored' if mirrored else 'as-written'}")
            for book in ((books,) if isinstance(books, str) else books)
            for mirrored in ((False, True) if options.get("mirror", True) else (False,))
        ]
        metafunc.parametrize("m", runs, indirect=True)


@pytest.fixture
def m(request):
    options = dict(request.node.get_closest_marker("rule").kwargs)
    options.pop("books", None)
    options.pop("mirror", None)
    return Market(*request.param, **options)
