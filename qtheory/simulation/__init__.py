"""Arrival processes and simulators. They know no formulas."""
