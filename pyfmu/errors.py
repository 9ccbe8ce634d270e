"""The two ways a job can fail, and the warning that qualifies a result."""


class PyfmuError(Exception):
    """Base of every error this package raises on purpose."""


class InputError(PyfmuError, ValueError):
    """The request cannot be served as given. Exit status 2."""


class SimulationError(PyfmuError, RuntimeError):
    """The request was sound, but the computation failed. Exit status 1."""


class PyfmuWarning(UserWarning):
    """A result stands, with a caveat."""
