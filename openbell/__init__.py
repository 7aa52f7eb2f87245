"""An NYSE exchange simulator. Only `openbell.client` and `openbell.testing` are public."""

__version__ = "0.1.0"
