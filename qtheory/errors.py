"""The errors and warnings that the library raises on purpose."""


class UnstableQueueError(ValueError):
    """A steady-state measure was asked of a queue that has no steady state.

    Work comes at least as fast as it can be done, so the line grows without end. Such a model has
    `is_stable` false, and can still be simulated. `load` is how many times as fast it comes, where
    one number says so.
    """

    def __init__(self, message: str = "", load: float | None = None) -> None:
        super().__init__(message)
        self.load = load


class NotAvailableError(ValueError):
    """A model has no exact form for a measure, or a trace lacks the data for it.

    A numerical method that has not converged raises it too. The message says what to do instead.
    """


class CallError(TypeError, ValueError):
    """A model was called with arguments that it does not take."""


class MissingFileError(ValueError):
    """There is no file at the path that was given."""


class ShortRunWarning(UserWarning):
    """A run or log holds too little independent information for a sound interval.

    The interval is returned all the same, but may hold the true value in far fewer than 95% of runs.
    """


class LogWarning(UserWarning):
    """Part of a log or a list of times was left out, or had to be interpreted.

    The message says what was done, and which argument would settle it.
    """
