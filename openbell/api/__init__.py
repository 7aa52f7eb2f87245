"""The control API: HTTP and JSON, on the venue's own event loop."""
