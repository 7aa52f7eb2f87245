from contextlib import ExitStack

import pytest

from tests.feed.support import Running


@pytest.fixture
def keep():
    """Closes a socket or a client when the test ends."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def running():
    with ExitStack() as stack:

        def start(*arguments, **settings):
            feed = Running(*arguments, **settings)
            stack.callback(feed.stop)
            return feed

        yield start
