"""The venue: one sequencer for all input, with the blotter, the clock and the calendar."""
