"""Errors that the user can mend, shown as a short message without a traceback."""


class UserError(Exception):
    """A problem with the user's files, settings or machine. The message gives the remedy."""
