"""Clients for the FIX gateway, the control API and the feed."""
