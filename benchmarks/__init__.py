"""Each benchmark prints its figures beside their targets. `python -m benchmarks` runs them."""

import openbell  # noqa: F401  It chooses the compiled order path, so it is imported first.
