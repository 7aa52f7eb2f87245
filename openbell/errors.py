"""The one kind of error that is the user's to fix."""


class UserError(Exception):
    """Its text names the cause. The command line prints it and exits 2, with no traceback."""
