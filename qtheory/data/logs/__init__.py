"""Read the log of a real queue as a `Trace`."""
