"""mypyc's class decorator, so that running openbell needs no part of mypy.

`@mypyc_attr(acyclic=True)` is for short-lived values that never refer back to what holds them.
Compiled, the garbage collector does not track them, which makes each cheaper to make and to free.
"""

from typing import TYPE_CHECKING

__all__ = ["mypyc_attr"]

if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr
else:

    def mypyc_attr(**options):
        return lambda kind: kind
