from tests.venue.conftest import open_floor

__all__ = ["open_floor"]
