"""The other markets: their quotes and trades, and their answers to routed orders."""
