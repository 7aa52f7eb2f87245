"""Why the venue says no. Each message is complete, and meant for the user."""

from openbell.errors import UserError


class NotFound(Exception):
    """No such symbol or order."""


class Unavailable(Exception):
    """The venue cannot take input now."""


class CannotStart(UserError):
    """A port, a folder or a journal stands in the way."""
