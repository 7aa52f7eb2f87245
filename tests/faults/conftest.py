from tests.venue.conftest import floor, open_floor

__all__ = ["floor", "open_floor"]
