"""A venue of a test's own. pytest gets one as the `venue` fixture; other code builds a `Venue`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from openbell.testing._process import StartFailed
    from openbell.testing._report import Report
    from openbell.testing._venue import Venue

__all__ = ["Report", "StartFailed", "Venue"]


def __getattr__(name: str) -> object:
    """pytest imports this package in every run, also in one that never asks for a venue."""
    if name in __all__:
        from openbell.testing import _process, _report, _venue

        homes = {"Report": _report, "StartFailed": _process, "Venue": _venue}
        return getattr(homes[name], name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
