"""Errors that a user can put right, shown without a traceback."""


class GrilseError(Exception):
    """A problem with the user's files or config. The message says what to do."""
