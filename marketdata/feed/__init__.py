"""NYSE's Pillar feeds. `service.Feed` is the whole of it, as the venue sees it."""
