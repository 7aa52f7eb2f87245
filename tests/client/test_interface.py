"""What is offered to other programs stays, so nothing may join it by accident."""

import inspect
import pkgutil
import re
from importlib import import_module

import pytest

from openbell import client, testing
from openbell.client import answers
from tests.serving import ROOT

PAGES = {
    "openbell.client": "python-client.md",
    "openbell.client.feed": "feed.md sip.md",
    "openbell.testing": "pytest.md",
}


def members(offered):
    if not inspect.isclass(offered):
        return set()
    assigned = re.findall(r"self\.(\w+)(?::[^=\n]+)? = ", inspect.getsource(offered))
    return {name for name in [*vars(offered), *assigned] if not name.startswith("_")}


def test_every_other_module_is_private():
    found = {
        module.name
        for package in (client, testing)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        if "._" not in module.name
    }
    assert found == {"openbell.client.answers", "openbell.client.feed", "openbell.testing.plugin"}


@pytest.mark.parametrize("name", PAGES)
def test_the_manual_gives_every_offered_name_and_member(name):
    module = import_module(name)
    page = "".join((ROOT / "docs" / each).read_text() for each in PAGES[name].split())
    words = {word for each in module.__all__ for word in (each, *members(getattr(module, each)))}
    assert not {word for word in words if not re.search(rf"[`.]{word}\b", page)}


def test_every_answer_is_offered():
    classes = inspect.getmembers(answers, inspect.isclass)
    own = [name for name, each in classes if each.__module__ == answers.__name__]
    assert answers.__all__ == own
