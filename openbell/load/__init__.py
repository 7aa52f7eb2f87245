"""The load generator behind `openbell load` and the benchmarks."""
