"""The errors that input can cause."""


class AdomianError(Exception):
    """Input that cannot be used. The message gives the cause, the place and what to try."""


class ConvergenceError(AdomianError):
    """A numerical method did not reach its tolerance, so no number is given."""
