"""An NYSE exchange simulator. Only `openbell.client` and `openbell.testing` are public."""

from pathlib import Path

from openbell.compiled import choose

__version__ = "0.1.0"

# Chosen here, before any module of the order path is imported.
FORM = choose(Path(__file__).parent.parent)
