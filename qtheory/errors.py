"""The errors and warnings that the library raises on purpose."""


class UnstableQueueError(ValueError):
    """A steady-state measure was asked of a queue that has no steady state."""


class NotAvailableError(ValueError):
    """A model has no exact form for a measure, or a trace lacks the data for it."""


class CallError(TypeError, ValueError):
    """A model was called with arguments that it does not take."""


class MissingFileError(ValueError):
    """There is no file at the path that was given."""


class ShortRunWarning(UserWarning):
    """A run or log holds too little independent information for a sound interval."""


class LogWarning(UserWarning):
    """Part of a log or a list of times was left out, or had to be interpreted."""
