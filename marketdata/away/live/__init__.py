"""The live market: seeded order flow on every market, and a price that users' fills move."""
