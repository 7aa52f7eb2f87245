"""mypyc's class decorator and machine integer, so that running openbell needs no part of mypy.

`@mypyc_attr(acyclic=True)` is for short-lived values that never refer back to what holds them.
Compiled, the garbage collector does not track them, which makes each cheaper to make and to free.

`i64` is for a local variable whose value is sure to fit 64 bits. Compiled, it is never checked.
"""

from typing import TYPE_CHECKING

__all__ = ["i64", "mypyc_attr"]

if TYPE_CHECKING:
    from mypy_extensions import i64, mypyc_attr
else:
    i64 = int

    def mypyc_attr(**options):
        return lambda kind: kind
