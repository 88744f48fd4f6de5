"""The errors that a user can mend. Anything else that is raised is a bug."""

__all__ = ["BoardError", "InputError", "PitotwatchError"]


class PitotwatchError(Exception):
    """Its text is the whole message: what is wrong, where, and how to mend it."""


class InputError(PitotwatchError, ValueError):
    """A file, an argument or a setting cannot be used."""


class BoardError(PitotwatchError):
    """The board is absent, silent, or has refused a command."""
