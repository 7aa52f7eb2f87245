"""The FIX acceptor."""
