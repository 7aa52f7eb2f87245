"""The matching core: commands in, events out. No I/O, no wall clock, no randomness."""
