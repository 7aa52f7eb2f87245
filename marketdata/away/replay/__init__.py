"""Replays of files: their quotes alone, or a real day with its trades, book and auctions."""
