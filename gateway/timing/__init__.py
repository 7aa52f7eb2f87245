"""What the venue clock does to FIX sessions: latency, and the steps of a lockstep clock."""
