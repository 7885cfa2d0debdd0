"""Read a log of customers. `reader.py` has the steps, and docs/logs.md the rules."""
