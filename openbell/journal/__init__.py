"""The journal: what the venue was told and what came of it, to restore, replay and compare."""
