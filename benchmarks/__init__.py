"""Each benchmark prints its figures beside their targets. `python -m benchmarks` runs them."""

from openbell.compiled import activate

activate()
